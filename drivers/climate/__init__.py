"""Drivers for instruments that measure the room's air or the water's temperature."""
