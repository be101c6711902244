"""Simulates a calibration bench and its instruments, with errors that are hidden from labctl."""
