"""`InputTable`: reads a user's table, column by column."""

import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labctl.files.tables.blocks import Cell
from labctl.files.tables.body import Body
from labctl.files.tables.column import TableColumn, asked_mark
from labctl.files.tables.header import Header
from labctl.files.tables.header_search import find_header
from labctl.files.tables.headings import Heading, parse_heading
from labctl.files.tables.sheets import TextSheet, read_sheets
from labctl.files.text import NOT_WESTERN, misread_at

# For each table, by its source and number of rows: the columns taken from it, described.
_Taken = dict[tuple[str, int], dict[int, str]]
_taken: ContextVar[_Taken] = ContextVar("taken")


@contextmanager
def understanding() -> Iterator[list[str]]:
    """Gives a list, which on leaving has a sentence on what was taken from each table read."""
    sentences: list[str] = []
    taken: _Taken = {}
    token = _taken.set(taken)
    try:
        yield sentences
    finally:
        _taken.reset(token)
    for (source, rows), columns in taken.items():
        described = "; ".join(columns[index] for index in sorted(columns))
        sentences.append(f"Read {rows} row{'s' * (rows != 1)} of {source}: {described}.")


class InputTable:
    """The rows under a header. Columns are found by name, in any letter case and with any unit."""

    def __init__(self, header: Header, mark: str | None, expected: Sequence[str] = ()) -> None:
        self.header = header
        self.source = header.sheet.source
        self._mark = mark
        self.is_text = isinstance(header.sheet, TextSheet)
        self.body = Body(header, [index for name in expected for index in header.matches(name)])
        self.row_numbers = self.body.row_numbers

    @classmethod
    def read(
        cls, path: Path | str, decimal: str | None = None, expected: Sequence[str] = ()
    ) -> Self:
        """Read a CSV, TSV, xlsx or TOA5 file.

        `decimal` is "point" or "comma", for a file that does not show which it uses. The names of
        the `expected` columns help to tell the header from titles, and to choose among sheets.
        """
        mark = asked_mark(decimal)
        return cls(find_header(read_sheets(Path(path)), expected, str(path)), mark, expected)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def has(self, name: str) -> bool:
        return bool(self.header.matches(name))

    def has_values(self, name: str) -> bool:
        """Whether an optional column is there and in use; a form may leave it empty."""
        return self.has(name) and any(self.texts(name))

    def heading(self, name: str) -> Heading:
        """The column's heading, with the unit that it states."""
        return self._column(name).heading

    def other_headings(self, *names: str) -> list[str]:
        """The headings of the columns that have none of these names."""
        return [
            heading.text
            for heading in self.header.headings
            if heading.text and not any(heading.answers_to(name) for name in names)
        ]

    def texts(self, name: str) -> list[str]:
        """The column's cells as text, without surrounding spaces."""
        texts = [unicodedata.normalize("NFC", str(cell).strip()) for cell in self.cells(name)]
        if isinstance(sheet := self.header.sheet, TextSheet):
            for text in dict.fromkeys(texts):
                if misread_at(text, sheet.encoding) is not None:
                    self.refuse(texts.index(text), name, NOT_WESTERN)
        if any(texts):
            self._note(name)
        return texts

    def labels(self, name: str) -> list[str]:
        """As `texts`, but no cell may be empty."""
        texts = self.texts(name)
        if "" in texts:
            self.refuse(texts.index(""), name, "every row needs an entry here")
        return texts

    def numbers(
        self, name: str, unit: str | None = None, *, allow_missing: bool = False
    ) -> NDArray[np.float64]:
        """The column's numbers, converted to `unit` if its heading states another.

        A name such as `balance_g` implies its unit. With `allow_missing`, an empty cell or a mark
        such as NAN gives NaN; otherwise it is refused like any cell that holds no number.
        """
        unit = unit or parse_heading(name).unit
        factor, offset = self.conversion(name, unit)
        column = self._column(name)
        values = column.numbers(
            self.cells(name),
            self.row_numbers,
            self.decimal_mark(name),
            column.heading.unit or unit,
            allow_missing=allow_missing,
        )
        self._note(name, unit)
        return values * factor + offset

    def conversion(self, name: str, unit: str) -> tuple[float, float]:
        """The factor and offset from the column's unit to `unit`; none if either is unstated."""
        return self._column(name).conversion(unit)

    def decimal_mark(self, name: str) -> str:
        """The mark asked for, else the one that the column or the rest of the file shows."""
        return self._mark or self._column(name).decimal_mark([(self.row_numbers, self.cells(name))])

    def require(self, column: str, holds: ArrayLike, why: str) -> None:
        """Refuse the first row of which `holds` is false."""
        if not np.all(holds):
            self.refuse(int(np.argmin(holds)), column, why)

    def refuse(self, row: int, column: str, why: str) -> NoReturn:
        """Raise the error for one cell. `row` counts from 0, as in the columns returned."""
        self._column(column).refuse(self.row_numbers[row], self.cells(column)[row], why)

    def cells(self, name: str) -> list[Cell]:
        """The column as it stands in the file."""
        return self.body.column(self.header.index(name))

    def _column(self, name: str) -> TableColumn:
        return TableColumn(self.header, self.header.index(name))

    def _note(self, name: str, unit: str = "") -> None:
        column = self._column(name)
        columns = _taken.get({}).setdefault((self.source, len(self)), {})
        columns[column.index] = column.described(unit)


read_table = InputTable.read
