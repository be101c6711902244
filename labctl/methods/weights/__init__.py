"""Loading a gauge with standard weights."""
