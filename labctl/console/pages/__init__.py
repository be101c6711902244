"""The console's screens. Each module lists its `ROUTES`."""
