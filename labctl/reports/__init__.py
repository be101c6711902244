"""Figures, tables, certificates and spreadsheets, made from a result of any procedure."""
