"""The framework for procedures: the bench, plans, steps and observations. It knows no method."""
