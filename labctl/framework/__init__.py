"""What every procedure needs: the bench, plans, steps and observations. It knows no method."""
