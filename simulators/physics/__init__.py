"""What really happens on the bench, as closed-form functions of time. Knows no wire format."""
