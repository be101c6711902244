"""Drivers for pumps."""
