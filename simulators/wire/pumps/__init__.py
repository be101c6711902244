"""The protocols of the simulated pumps."""
