"""The physics of the simulated bench, as closed-form functions of time. It knows no protocol."""
