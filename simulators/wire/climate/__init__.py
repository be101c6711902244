"""The protocols of the simulated instruments for the room's air and the water's temperature."""
