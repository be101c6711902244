"""Writes a certificate as PTB's Digital Calibration Certificate."""
