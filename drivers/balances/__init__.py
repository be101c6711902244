"""Drivers for balances."""
