"""From a logger's file to the corrected record."""
