"""Timing and counting the tips of a tipping bucket in a pumped flow."""
