"""Techniques that procedures share, with their budgets and checks. `labctl.bench` offers them."""
