"""Reads the data rows under a header.

Skips empty rows, remarks and totals, and checks that no row's cells have slipped.
"""

import re
from collections.abc import Collection, Iterator
from itertools import chain, compress

from labctl.errors import InputError
from labctl.files.tables.blocks import Block, Cell, Cells
from labctl.files.tables.header import Header
from labctl.files.tables.numerals import is_number
from labctl.files.tables.pairing import fewest_cells, has_text_beyond
from labctl.files.tables.rows import count_summary_rows, filled, is_blank, kind_of
from labctl.files.tables.sheets import TextSheet, is_spaced
from labctl.files.text import quoted

_MOST_SUMMARY_ROWS = 10
_CELLS_A_BLOCK = 30_000
_ODD_START = re.compile(r"\0[^\w-]")


class Body:
    """The data rows of a table.

    Reads the sheet once and keeps the `wanted` columns. Any other takes a further pass.
    """

    def __init__(self, header: Header, wanted: Collection[int]) -> None:
        self._header = header
        self.row_numbers: list[int] = []
        self._columns: dict[int, list[Cell]] = {index: [] for index in wanted}
        for block in blocks(header):
            self.row_numbers += block.numbers
            for index, column in self._columns.items():
                column.extend(block.column(index))

    def column(self, index: int) -> list[Cell]:
        if index not in self._columns:
            cells = (cell for block in blocks(self._header) for cell in block.column(index))
            self._columns[index] = list(cells)
        return self._columns[index]


def blocks(header: Header) -> Iterator[Block]:
    """One pass over the data, of which there is at least a row."""
    size = max(200, _CELLS_A_BLOCK // max(len(header.headings), 10))
    waiting, previous = Block([], []), header.last_row
    for later in chain(_without_blanks(header, size), [None]):
        if later is None:  # only now does it show whether the last rows are totals
            end = len(waiting.rows) - count_summary_rows(waiting.rows[-_MOST_SUMMARY_ROWS:])
            waiting = Block(waiting.numbers[:end], waiting.rows[:end])
        elif len(later.rows) <= _MOST_SUMMARY_ROWS and len(waiting.rows) <= 2 * size:
            waiting = Block([*waiting.numbers, *later.numbers], [*waiting.rows, *later.rows])
            continue
        if waiting.rows:
            _check(header, waiting, previous)
            previous = waiting.numbers[-1]
            yield waiting
        waiting = later or waiting
    if previous == header.last_row:
        raise InputError(f"{header.sheet.source}: there are no rows under the header")


def _without_blanks(header: Header, size: int) -> Iterator[Block]:
    # Files that were joined end to end repeat their header.
    repeated = [list(cells) for cells in header.cells.values() if filled(cells) > 1 or header.toa5]
    starts = {cells[0] for cells in repeated} | ({"TOA5"} if header.toa5 else set())

    def is_data(number: int, cells: Cells) -> bool:
        if number <= header.last_row or not cells:
            return False
        if cells[0] in starts and (cells in repeated or cells[0] == "TOA5"):
            return False
        return not is_blank(
            cells[: len(header.headings)] if number <= header.details_until else cells
        )

    for block in header.sheet.blocks(size):
        firsts = block.texts(0)
        # This look at a whole block spares nearly every row of a long file a look of its own.
        odd = _ODD_START.search("\0".join(["", *firsts, "0"])) or any(
            each in firsts for each in starts
        )
        if odd or block.numbers[0] <= header.last_row:
            kept = list(map(is_data, *block))
            yield Block(list(compress(block.numbers, kept)), list(compress(block.rows, kept)))
        else:
            yield block


def _check(header: Header, block: Block, previous: int) -> None:
    """In text, 1,5 may have become two cells, a cell be left out, or a quote be left open."""
    sheet, width = header.sheet, len(header.headings)
    if not isinstance(sheet, TextSheet):
        return
    fewest = fewest_cells([each.text for each in header.headings]) if is_spaced(sheet) else 0
    widths = block.widths()
    if fewest <= widths.min() <= widths.max() <= width and block.numbers[-1] == previous + len(
        block.rows
    ):
        return
    for number, cells in zip(*block, strict=True):
        if number > previous + 1:
            _refuse_open_quote(sheet, width, number, cells)
        previous, present = number, len(cells)
        if present > width and any(cells[width:]) and not is_blank(cells[width:]):
            if number > header.details_until or not has_text_beyond(width, cells):
                raise InputError(
                    f"{sheet.source}, row {number}: {present} cells {_under(header)}; "
                    "name every column, and put quotes round a cell that holds the separator"
                )
        elif present < fewest and any(kind_of(cell) != "stamp" for cell in cells):
            raise InputError(
                f"{sheet.source}, row {number}: {present} cells {_under(header)}, and spaces do "
                "not show which is absent; write NAN in its place, or start the row with #"
            )


def _under(header: Header) -> str:
    width = len(header.headings)
    return f"under {width} headings" if header.rows else f"where other rows have {width}"


def _refuse_open_quote(sheet: TextSheet, width: int, last_line: int, cells: Cells) -> None:
    for cell in map(str, cells):
        swallowed = [line.split(sheet.delimiter) for line in cell.splitlines()[1:]]
        if any(len(row) >= width and any(map(is_number, row)) for row in swallowed):
            raise InputError(
                f"{sheet.source}, row {last_line - len(swallowed)}: the quote before "
                f"{quoted(cell, 20)} is left open, and takes in the rows below it"
            )
