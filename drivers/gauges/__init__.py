"""Drivers for rain gauges."""
