"""Reads a table as people save it, and writes it again with further columns."""
