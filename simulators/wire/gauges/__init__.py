"""The protocols of the simulated rain gauges, and their bus adapters."""
