"""A calibration bench with a hidden truth, and the instruments that report on it."""
