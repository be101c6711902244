"""Corrects field data: applies a gauge's calibration to a logger's file."""
