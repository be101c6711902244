"""The equipment register: weights and instruments, their calibrations, and every change to them."""
