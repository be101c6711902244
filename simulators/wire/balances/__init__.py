"""The protocols of the simulated balances."""
