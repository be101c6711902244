"""The rows of data under a header: without empty rows, remarks and totals, and none slipped."""

from collections import deque
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from labctl.errors import InputError
from labctl.files.header import Header, count_summary_rows, is_blank
from labctl.files.numerals import is_number
from labctl.files.sheets import Cell, Row, TextSheet
from labctl.files.text import quoted

_MOST_SUMMARY_ROWS = 10


class Body:
    """Reads the sheet once and keeps the `wanted` columns. Any other takes a further pass."""

    def __init__(self, header: Header, wanted: Collection[int]) -> None:
        self._header = header
        self.row_numbers: list[int] = []
        self.row_widths: list[int] = []
        self._columns: dict[int, list[Cell]] = {index: [] for index in {0, *wanted}}
        self._read()
        if not self.row_numbers:
            raise InputError(f"{header.sheet.source}: there are no rows under the header")

    def column(self, index: int) -> list[Cell]:
        if index not in self._columns:
            self._columns[index] = [
                cells[index] if index < len(cells) else ""
                for cells in self.first_rows(len(self.row_numbers))
            ]
        return self._columns[index]

    def first_rows(self, count: int) -> Iterator[Sequence[Cell]]:
        return (cells for _, cells in islice(self._rows(), min(count, len(self.row_numbers))))

    def _rows(self) -> Iterator[Row]:
        last = self._header.rows[-1]
        for row in self._header.sheet.rows():
            number, cells = row
            # The first test spares nearly every row of a long file the second.
            if number > last and ((cells and str(cells[0])[:1].isalnum()) or not is_blank(cells)):
                yield row

    def _read(self) -> None:
        width, previous = len(self._header.headings), self._header.rows[-1]
        columns = list(self._columns.items())
        last_rows: deque[Sequence[Cell]] = deque(maxlen=_MOST_SUMMARY_ROWS)
        for number, cells in self._rows():
            present = len(cells)
            if present > width or number > previous + 1:
                self._refuse_if_slipped(number, cells)
            previous = number
            self.row_numbers.append(number)
            self.row_widths.append(present)
            last_rows.append(cells)
            for index, column in columns:
                column.append(cells[index] if index < present else "")
        for _ in range(count_summary_rows(last_rows)):
            del self.row_numbers[-1], self.row_widths[-1]
            for _, column in columns:
                del column[-1]

    def _refuse_if_slipped(self, last_line: int, cells: Sequence[Cell]) -> None:
        """In text, 1,5 may have become two cells, or an open quote have swallowed rows."""
        sheet, width = self._header.sheet, len(self._header.headings)
        if not isinstance(sheet, TextSheet):
            return
        for cell in map(str, cells):
            swallowed = [line.split(sheet.delimiter) for line in cell.splitlines()[1:]]
            if any(len(row) >= width and any(map(is_number, row)) for row in swallowed):
                raise InputError(
                    f"{sheet.source}, row {last_line - len(swallowed)}: the quote before "
                    f"{quoted(cell, 20)} is left open, and takes in the rows below it"
                )
        if not is_blank(cells[width:]):
            raise InputError(
                f"{sheet.source}, row {last_line}: {len(cells)} cells under {width} headings; "
                "name every column, and put quotes round a cell that holds the separator"
            )
