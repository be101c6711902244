"""Reads users' tables and TOML files. All of labctl reads them through this package."""

from labctl.files.documents import load_toml, parse_toml, validate
from labctl.files.tables.table import InputTable, read_table, understanding

__all__ = ["InputTable", "load_toml", "parse_toml", "read_table", "understanding", "validate"]
