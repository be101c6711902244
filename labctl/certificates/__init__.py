"""Calibration certificates, as PDF/A and DCC, made from a stored session of any procedure."""
