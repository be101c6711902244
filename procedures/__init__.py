"""Calibration procedures, found through the `labctl.procedures` entry points."""
