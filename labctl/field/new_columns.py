"""Builds the columns that are added to the corrected copy of a logger's file."""

import math

import numpy as np

from labctl.field.logged_column import LoggedColumn
from labctl.field.series import CorrectedSeries
from labctl.field.units import ColumnUnit
from labctl.files.tables.added_columns import Addition, NewColumn
from labctl.files.tables.blocks import Cell
from labctl.files.tables.column import TableColumn
from labctl.files.tables.headings import parse_heading
from labctl.files.tables.units import find_scaled_unit

_DECIMALS_OF_MM = 6  # enough that a long column still adds up to the total


def corrected_columns(
    column: TableColumn,
    asked: str,
    unit: ColumnUnit,
    logged: LoggedColumn,
    series: CorrectedSeries,
    *,
    simulated: bool,
) -> Addition:
    """In the column's own unit; for a count of tips, in mm. `asked` is the name that found it."""
    header, heading = column.header, column.heading
    is_named = header.named(asked) and parse_heading(asked).unit in ("", unit.symbol)
    name = asked if is_named else heading.name or f"column{column.index + 1}"
    symbol = unit.symbol if find_scaled_unit(unit.symbol) else "mm"
    factor = unit.factor * (series.mm_per_tip or 1) if symbol == unit.symbol else 1.0
    decimals = _DECIMALS_OF_MM + max(0, math.ceil(round(math.log10(factor), 6)))
    # A unit other than mm, which neither the name nor a row of units will show, must not get lost.
    unsaid = not math.isclose(factor, 1) or symbol != unit.symbol
    shown = len(header.rows) > 1 or parse_heading(name).unit == symbol
    bracket = f" ({symbol})" if unsaid and not shown else ""
    below = symbol if unit.stated or unsaid else ""
    columns = [
        NewColumn(f"{name}_corrected{bracket}", below, decimals),
        NewColumn(f"{name}_U{bracket}", below, decimals),
        NewColumn(f"{name}_flag"),
    ]
    if series.tips is not None:
        per_hour = "" if len(header.rows) > 1 else " (mm/h)"
        columns.append(NewColumn(f"{name}_indicated{per_hour}", "mm/h", 2))
    if simulated:
        columns.append(NewColumn(f"{name}_calibration"))

    def cells(rows: slice) -> list[list[Cell]]:
        values, U, _, indicated = series.part(rows)
        figures = [values / factor, U / factor, *([] if indicated is None else [indicated])]
        new: list[list[Cell]] = [each.tolist() for each in figures]
        for row in np.flatnonzero(series.flags["missing"][rows]).tolist():
            for each in new:
                each[row] = logged.mark_in(rows.start + row)
        flags: list[Cell] = [""] * values.size
        for flag, marks in series.flags.items():
            for row in np.flatnonzero(marks[rows]).tolist():
                flags[row] = f"{flags[row]}+{flag}" if flags[row] else flag
        new.insert(2, flags)
        return [*new, ["SIMULATED"] * values.size] if simulated else new

    return Addition(columns, cells, logged.widths, logged.decimal_mark)
