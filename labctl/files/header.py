"""Finds a table's header among titles, remarks and rows of units."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, takewhile, zip_longest

from labctl.errors import InputError
from labctl.files.headings import Heading, bare_unit, parse_heading
from labctl.files.numerals import is_number
from labctl.files.sheets import Cell, Row, Sheet, Worksheet
from labctl.files.units import find_unit

MAX_COLUMNS = 2000
ROWS_SEARCHED = 200
_CELLS_SEARCHED = 20_000
_ROWS_WITH_EMPTY_ONES = 10 * ROWS_SEARCHED

_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d[\d.,:/ -]*(T[\d:.+Z-]+|[^\W\d_]{1,3}|%)?\s*")
_SUMMARY = re.compile(
    r"((grand )?totals?|sum|summe|gesamt|soma|somme|suma|mean|average|mittel(wert)?|m[eé]dia|"
    r"moyenne|min(imum)?|max(imum)?|std\.? ?dev\.?|standard deviation) ?:?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Header:
    """The rows that head a table: its names, then any units, then a TOA5 file's processing."""

    sheet: Sheet
    headings: tuple[Heading, ...]
    cells: dict[int, Sequence[Cell]]
    toa5: bool = False

    @property
    def rows(self) -> tuple[int, ...]:
        return tuple(self.cells)


def find_header(sheets: Sequence[Sheet], expected: Sequence[str], source: str) -> Header:
    """The row of names that has most of the `expected` ones and looks most like a header."""
    best = []
    for sheet in sheets:
        rows = _first_rows(sheet)
        for place, (_, cells) in enumerate(rows[:-3]):
            if cells[0] == "TOA5":
                return _header(sheet, rows[place + 1 : place + 4], toa5=True)
        if candidates := list(_candidates(sheet, rows, expected)):
            best.append(max(candidates, key=lambda candidate: candidate[0]))
    if not best:
        names = f" ({', '.join(expected)})" if expected else ""
        raise InputError(f"{source}: found no row of column names{names} with numbers below it")
    # Between sheets only the names and having several columns count; then their order decides.
    top = max(score[:2] for score, _ in best)
    header, *rivals = (header for score, header in best if score[:2] == top)
    if rivals and isinstance(header.sheet, Worksheet):
        raise InputError(
            f"{header.sheet.source} and {rivals[0].sheet.source} both hold such a table; "
            "save the one that you mean in a file of its own"
        )
    return header


def is_blank(cells: Sequence[Cell]) -> bool:
    """Whether a row is empty or a remark. `#N/A` and `#3` are cells, not remarks."""
    first = cells[0] if cells else ""
    if not isinstance(first, str):
        return False
    if first.startswith("#"):
        return not any(_is_datum(cell) for cell in cells[1:]) and not _is_excel_error(first)
    if first.startswith("```"):
        return True
    return not first.strip() and not _filled(cells)


def count_summary_rows(last_rows: Sequence[Sequence[Cell]]) -> int:
    """How many rows at the end start with a word such as Total or Mean."""
    labels = [next(filter(None, (str(cell).strip() for cell in row)), "") for row in last_rows]
    ending = list(takewhile(_SUMMARY.fullmatch, reversed(labels)))
    # Min and Max alone may well be the names of loads.
    return 0 if all(label[:3].casefold() in ("min", "max") for label in ending) else len(ending)


def _is_excel_error(cell: str) -> bool:
    return bool(re.fullmatch(r"#(N/A|NV|[A-Z/0]+[!?]|#+)", cell))


def _first_rows(sheet: Sheet) -> list[Row]:
    rows, cells = [], 0
    with suppress(InputError):  # under a wrong delimiter a quote may never close
        for row in islice(sheet.rows(), _ROWS_WITH_EMPTY_ONES):
            if _filled(row[1]):
                rows.append(row)
                cells += len(row[1])
            if len(rows) == ROWS_SEARCHED or (cells > _CELLS_SEARCHED and len(rows) > 5):
                break
    return rows


def _candidates(
    sheet: Sheet, rows: list[Row], expected: Sequence[str]
) -> Iterator[tuple[tuple[int, ...], Header]]:
    kept = [row for row in rows if not is_blank(row[1])]
    holds_data = {number for number, cells in kept if any(map(_is_datum, cells[:MAX_COLUMNS]))}
    for place, (number, cells) in enumerate(rows):
        if number in holds_data and not _names_any(cells, expected):
            continue
        below = [row for row in kept if row[0] > number]
        units = below[:1] if below and _is_units_row(below[0][1]) else []
        below = below[len(units) :]
        data = list(takewhile(lambda row: row[0] in holds_data, below))
        header = _header(sheet, [rows[place], *units])
        found = sum(any(each.answers_to(name) for each in header.headings) for name in expected)
        if data or (found and below):
            width = min(_filled(cells), _filled(below[0][1]))
            yield (found, width > 1, not is_blank(cells), width, len(data)), header


def _header(sheet: Sheet, rows: Sequence[Row], toa5: bool = False) -> Header:
    names = list(rows[0][1])
    while names and not str(names[-1]).strip():
        names.pop()
    if len(names) > MAX_COLUMNS:
        raise InputError(f"{sheet.source}: more than the limit of {MAX_COLUMNS} columns")
    units = rows[1][1][: len(names)] if rows[1:] else ()
    pairs = zip_longest(names, units, fillvalue="")
    headings = tuple(parse_heading(str(name), str(unit)) for name, unit in pairs)
    return Header(sheet, headings, dict(rows), toa5)


def _names_any(cells: Sequence[Cell], expected: Sequence[str]) -> bool:
    """A header may hold a number among its names, such as a channel's."""
    names = {name.casefold() for name in expected}
    return any(str(cell).strip().casefold() in names for cell in cells)


def _is_datum(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return is_number(cell) or bool(_STARTS_AS_NUMBER.fullmatch(cell[:100]))


def _is_units_row(cells: Sequence[Cell]) -> bool:
    units = [unit for cell in cells if (unit := bare_unit(str(cell)))]
    known = sum(find_unit(unit) is not None for unit in units)
    bracketed = all(str(cell).strip()[:1] in "([" for cell in cells)
    return not any(map(_is_datum, cells)) and (bracketed or len(units) <= 2 * known)


def _filled(cells: Sequence[Cell]) -> int:
    return sum(bool(str(cell).strip()) for cell in cells)
