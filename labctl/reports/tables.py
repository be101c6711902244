"""Rounds and formats a table's cells, and writes a table as a CSV file."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path

from labctl.results import SIMULATED, Cell, Column, Table
from labctl.uncertainty.rounding import rounded_text

NO_VALUE = "–"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def heading(column: Column) -> str:
    return f"{column.heading} ({column.unit})" if column.unit else column.heading


def cell_text(column: Column, row: Mapping[str, Cell]) -> str:
    """U to two significant digits and the value to match; otherwise the column's decimals."""
    value = row.get(column.key)
    if value is None:
        return NO_VALUE
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    expanded = row.get(column.uncertainty or "")
    if isinstance(expanded, int | float) and expanded > 0:
        return rounded_text(value, expanded)
    if column.decimals is not None:
        return f"{value:z.{column.decimals}f}"
    return str(value) if isinstance(value, int) else f"{value:z.6g}"


def stated_rows(table: Table) -> list[list[str]]:
    return [[cell_text(column, row) for column in table.columns] for row in table.rows]


def is_numeric(table: Table, column: Column) -> bool:
    return any(isinstance(row.get(column.key), int | float) for row in table.rows)


def unrounded_rows(table: Table, note: str = "") -> list[list[Cell]]:
    """Headings with their units, then the rows. A `note` fills a last column, to stay with each."""
    headings: list[Cell] = [*map(heading, table.columns)]
    rows = [[row.get(column.key) for column in table.columns] for row in table.rows]
    return [[*headings, "Note"], *([*row, note] for row in rows)] if note else [headings, *rows]


def table_note(conventions: str, *, simulated: bool) -> str:
    return f"{SIMULATED if simulated else ''} {conventions}".strip()


def write_csv(table: Table, path: Path, note: str = "") -> None:
    # The byte-order mark makes Excel read UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(_inert, row) for row in unrounded_rows(table, note))


def file_stem(text: str) -> str:
    """A name that is safe on any system, whatever a user or a plug-in wrote."""
    return re.sub(r"[^A-Za-z0-9_-]+", "-", text).strip("-")[:80] or "unnamed"


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
