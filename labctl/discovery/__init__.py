"""Looks at a bench without running anything: the search on ports, checks and recordings."""
