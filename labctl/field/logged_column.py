"""Reads one column of a logger's file as numbers. The text is streamed, and not kept."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from labctl.field.timing import Span, find_time_columns
from labctl.files.tables.blocks import Cell
from labctl.files.tables.body import blocks
from labctl.files.tables.column import TableColumn
from labctl.files.tables.numerals import POINT
from labctl.files.tables.sheets import TextSheet
from labctl.metrology.arrays import Floats

_MOST_MARKS = 255
_WHOLE = re.compile(r"[^.,．，]*")


@dataclass(eq=False)
class LoggedColumn:
    """One column of a logger's file, with the time of each row.

    `readings` are as written, and NaN for a cell such as NAN. `times_s` may be given up. `widths`
    has for each line of the file how many cells it holds, or 0 if it is no row of data.
    """

    readings: Floats
    times_s: Floats | None
    span: Span | None
    decimal_mark: str
    widths: NDArray[np.int32]
    marks: list[Cell]
    mark_numbers: NDArray[np.uint8]

    def mark_in(self, row: int) -> Cell:
        """How the file says that this row has no reading."""
        return self.marks[int(self.mark_numbers[row])]


def read_logged(
    column: TableColumn, mark: str | None, unit: str, missing: Collection[float]
) -> LoggedColumn:
    """Cells that hold one of the numbers in `missing` are remembered as written, like NAN."""
    header, index = column.header, column.index
    sheet = header.sheet
    lines = sheet.file.line_count if isinstance(sheet, TextSheet) else len(sheet.cells)
    readings, times = np.empty(lines), np.empty(lines)
    widths, mark_numbers = np.zeros(lines, np.int32), np.zeros(lines, np.uint8)
    missing_numbers = np.array(list(missing))
    marks: dict[Cell, int] = {"": 0}
    remaining = blocks(header)
    first = next(remaining)
    clock = find_time_columns(header, first, index)
    rows, ends = slice(0, 0), ["", ""]
    for block in chain([first], remaining):
        rows = slice(rows.stop, rows.stop + len(block.rows))
        cells = block.column(index)
        # Whole numbers need no decimal mark, which may take a further pass to find.
        if not mark and not _WHOLE.fullmatch("".join(map(str, set(cells)))):
            mark = column.decimal_mark(
                (each.numbers, each.column(index)) for each in blocks(header)
            )
        values = column.numbers(cells, block.numbers, mark or POINT, unit, allow_missing=True)
        readings[rows] = values
        widths[np.fromiter(block.numbers, int) - 1] = block.widths()
        for row in np.flatnonzero(np.isnan(values) | np.isin(values, missing_numbers)).tolist():
            if len(marks) < _MOST_MARKS:
                marks.setdefault(cells[row], len(marks))
            mark_numbers[rows.start + row] = marks.get(cells[row], 0)
        if clock:
            times[rows] = clock.times(block)
            if (timed := np.flatnonzero(~np.isnan(times[rows]))).size:
                ends = [ends[0] or clock.written(block, timed[0]), clock.written(block, timed[-1])]
    span = clock.settle(times[: rows.stop], *ends) if clock else None
    return LoggedColumn(
        readings[: rows.stop],
        times[: rows.stop] if span else None,
        span,
        mark or column.decimal_mark([]),
        widths,
        list(marks),
        mark_numbers,
    )
