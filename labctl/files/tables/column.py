"""One column of a table: its unit, its decimal mark, and its cells as numbers."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from labctl.errors import InputError
from labctl.files.tables.blocks import Cell
from labctl.files.tables.body import blocks
from labctl.files.tables.header import Header
from labctl.files.tables.headings import Heading
from labctl.files.tables.numerals import COMMA, POINT, first_ambiguous, mark_shown_by, parse_number
from labctl.files.tables.sheets import TextSheet
from labctl.files.tables.units import conversion, find_unit
from labctl.files.text import quoted

_MARKS = {"point": POINT, "comma": COMMA}
_ROWS_SAMPLED = 1000
_MISSING = re.compile(
    r"|[-+]?(nan|inf)|#?n/?[av]|null|none|missing|[-–—/*]+|(?-i:MM?)", re.IGNORECASE
)
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,]\D*)")
_FEW_DIGITS = re.compile(r"\s*-?[1-9]\d\d?\s*")


def asked_mark(decimal: str | None) -> str | None:
    if decimal is not None and decimal not in _MARKS:
        raise InputError(f"the decimal mark is 'point' or 'comma', not {quoted(decimal)}")
    return _MARKS[decimal] if decimal else None


@dataclass(frozen=True)
class TableColumn:
    """One column of a table, which converts its cells to numbers.

    It holds no cells, so that a long file can be read through it a part at a time.
    """

    header: Header
    index: int

    @property
    def heading(self) -> Heading:
        return self.header.headings[self.index]

    @property
    def label(self) -> str:
        return f"column {quoted(self.heading.text) if self.heading.text else self.index + 1}"

    def described(self, assumed_unit: str = "") -> str:
        text, _, unit, _ = self.heading
        in_unit = f" in {unit}" if unit else f" taken as {assumed_unit}" if assumed_unit else ""
        return f"column {self.index + 1}{f' {quoted(text)}' if text else ''}{in_unit}"

    def conversion(self, unit: str, advice: str = "") -> tuple[float, float]:
        stated = self.heading.unit
        found = conversion(stated, unit) if stated and unit else (1.0, 0.0)
        if found is None:
            raise InputError(
                f"{self.header.sheet.source}, {self.label}: the unit {quoted(stated)} "
                f"cannot be converted to {quoted(unit)}{advice}"
            )
        return found

    def numbers(
        self,
        cells: Sequence[Cell],
        row_numbers: Sequence[int],
        mark: str,
        unit: str,
        *,
        allow_missing: bool,
    ) -> NDArray[np.float64]:
        """The cells' numbers as written. A cell may repeat the `unit`, as in `20.01 g`."""
        values: dict[Cell, float] = {}
        for cell in dict.fromkeys(cells):
            value = _value(cell, mark, unit)
            if value is None and not (allow_missing and _MISSING.fullmatch(str(cell).strip())):
                why = _why_no_number(str(cell), mark, unit)
                self.refuse(row_numbers[cells.index(cell)], cell, why)
            values[cell] = math.nan if value is None else value
        return np.fromiter(map(values.__getitem__, cells), float, len(cells))

    def decimal_mark(self, parts: Iterable[tuple[Sequence[int], Sequence[Cell]]]) -> str:
        """The mark that the column shows, or else the others. `parts` are rows with their cells."""
        doubtful, place, few_digits = "", (0, ""), False
        for row_numbers, cells in parts:
            texts = (cell for cell in dict.fromkeys(cells) if isinstance(cell, str))
            numerals = {_numeral(cell): cell for cell in texts}
            if mark := next(filter(None, map(mark_shown_by, numerals)), None):
                return mark
            few_digits = few_digits or any(map(_FEW_DIGITS.fullmatch, numerals))
            if not doubtful and (doubtful := first_ambiguous(numerals) or ""):
                place = row_numbers[cells.index(numerals[doubtful])], numerals[doubtful]
        sheet = self.header.sheet
        delimiter = sheet.delimiter if isinstance(sheet, TextSheet) else "\t"
        sample = islice(
            chain.from_iterable(each.rows for each in blocks(self.header)), _ROWS_SAMPLED
        )
        others = {cell for row in sample for cell in row if isinstance(cell, str)}
        shown = set(map(mark_shown_by, others)) - {None}
        # Between semicolons, a time such as 12.30 elsewhere does not make 1,234 a thousand.
        unconvincing = shown == {POINT} and delimiter == ";" and COMMA in doubtful
        if len(shown) == 1 and not unconvincing:
            return shown.pop() or POINT
        # 1.000 may be a thousand between semicolons, or after 500 between tabs.
        points_may_group = delimiter == ";" or (delimiter == "\t" and few_digits)
        if doubtful and (COMMA in doubtful or points_may_group):
            self.refuse(
                *place,
                f"this could be {parse_number(doubtful, POINT):g} or "
                f"{parse_number(doubtful, COMMA):g}; settle it with --decimal point or "
                "--decimal comma",
            )
        return POINT

    def refuse(self, row_number: int, cell: Cell, why: str) -> NoReturn:
        content = str(cell).strip()
        raise InputError(
            f"{self.header.sheet.source}, row {row_number}, {self.label}, "
            f"{f'cell {quoted(content)}' if content else 'empty cell'}: {why}"
        )


def _numeral(cell: str) -> str:
    """The cell without a unit that follows its number."""
    suffixed = _WITH_UNIT.fullmatch(cell[:100].strip())
    return suffixed[1] if suffixed and find_unit(suffixed[2]) else cell


@lru_cache(maxsize=2**16)  # a logger writes the same few readings over and over
def _value(cell: Cell, mark: str, unit: str) -> float | None:
    """A cell's number. It may repeat the column's unit, as in `20.01 g`."""
    if not isinstance(cell, str):
        return cell
    value = parse_number(cell, mark)
    if value is None and (suffixed := _WITH_UNIT.fullmatch(cell[:100].strip())):
        return parse_number(suffixed[1], mark) if conversion(suffixed[2], unit) == (1, 0) else None
    return value


def _why_no_number(cell: str, mark: str, unit: str) -> str:
    if _numeral(cell) != cell and not unit:
        return "put the unit in the heading, and the number alone in the cell"
    if mark_shown_by(cell):
        return f"the decimal mark here is a {'point' if mark == POINT else 'comma'}"
    return f"a number{f' in {unit}' if unit else ''} is needed"
