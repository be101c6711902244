"""Finds a table's header among titles, remarks and rows of units."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from labctl.errors import InputError
from labctl.files.tables.blocks import Cells, Row
from labctl.files.tables.header import MAX_COLUMNS, Header, column_number
from labctl.files.tables.headings import Heading, parse_heading
from labctl.files.tables.layout import Layout, find_layout
from labctl.files.tables.pairing import details_until, paired_names
from labctl.files.tables.remarks import as_lines, described_columns, with_stated_units
from labctl.files.tables.rows import (
    filled,
    is_blank,
    is_datum,
    is_rule,
    is_units_row,
    numbers_the_columns,
    trimmed,
)
from labctl.files.tables.sheets import Sheet, TextSheet, Worksheet, is_spaced
from labctl.files.tables.text_file import LINES_SEARCHED

ROWS_SEARCHED = 200
_CELLS_SEARCHED = 20_000
_ROWS_ABOVE_DATA = 5


class NoHeaderError(InputError):
    """No names could be paired with the columns, which may still be read by their numbers."""


class _Candidate(NamedTuple):
    """A possible header, with its score.

    `doubt` is why the header cannot be used, should it be the best.
    """

    score: tuple[float, ...]
    header: Header
    doubt: str = ""


def find_header(sheets: Sequence[Sheet], expected: Sequence[str], source: str) -> Header:
    """The header that has most of the `expected` names, or else the column of that number."""
    samples = [(sheet, _first_rows(sheet)) for sheet in sheets]
    for sheet, rows in samples:
        for place, (_, cells) in enumerate(rows[:-3]):
            if cells[0] == "TOA5":
                return replace(_header(sheet, dict(rows[place + 1 : place + 4])), toa5=True)
    by_number = any(column_number(name) is not None for name in expected)
    best = None if by_number else _best([_by_name(*each, expected) for each in samples])
    if not best or best.doubt or best.score[0] < len(expected):
        shaped = _best([_by_shape(*each, expected) for each in samples], sole=by_number)
        names_more = shaped and shaped.score[0] > (best.score[0] - bool(best.doubt) if best else 0)
        is_described = shaped and shaped.header.described_until
        if by_number or (is_described and (names_more or not best or not best.score[0])):
            best = shaped
    if not best or (best.doubt and not best.score[0] and not by_number):
        names = f" ({', '.join(expected)})" if expected and not by_number else ""
        raise NoHeaderError(f"{source}: found no row of column names{names} with numbers below it")
    if best.doubt:
        raise NoHeaderError(f"{best.header.sheet.source}, {best.doubt}")
    header = best.header
    rows = next(rows for sheet, rows in samples if sheet is header.sheet)
    above = as_lines(header.sheet, [row for row in rows if row[0] <= header.last_row])
    return replace(
        header,
        headings=with_stated_units(header.headings, above),
        details_until=details_until(len(header.headings), _kept(rows, header.last_row)),
    )


def _best(by_sheet: Sequence[Iterator[_Candidate]], sole: bool = True) -> _Candidate | None:
    bests = [max(each, key=lambda candidate: candidate.score, default=None) for each in by_sheet]
    found = [each for each in bests if each]
    if not found:
        return None
    # Between sheets only the first two marks of a score count; then their order decides.
    top = max(each.score[:2] for each in found)
    best, *rivals = (each for each in found if each.score[:2] == top)
    if sole and rivals and isinstance(best.header.sheet, Worksheet):
        raise InputError(
            f"{best.header.sheet.source} and {rivals[0].header.sheet.source} both hold such a "
            "table; save the one that you mean in a file of its own"
        )
    return best


def _first_rows(sheet: Sheet) -> list[Row]:
    rows, cells = [], 0
    with suppress(InputError):  # under a wrong delimiter a quote may never close
        every_row = (row for block in sheet.blocks(1) for row in zip(*block, strict=True))
        for number, contents in islice(every_row, LINES_SEARCHED):
            if filled(contents):
                rows.append((number, contents))
                cells += len(contents)
            if len(rows) == ROWS_SEARCHED or (cells > _CELLS_SEARCHED and len(rows) > 5):
                break
    return rows


def _kept(rows: Sequence[Row], after: int = 0) -> list[Row]:
    return [row for row in rows if row[0] > after and not is_blank(row[1])]


def _by_name(sheet: Sheet, rows: list[Row], expected: Sequence[str]) -> Iterator[_Candidate]:
    """Each row that could be the header, scored by its names and by how much it looks like one."""
    kept = _kept(rows)
    holds_data = {number for number, cells in kept if any(map(is_datum, cells[:MAX_COLUMNS]))}
    for place, (number, cells) in enumerate(rows):
        if number in holds_data and not _names_any(cells, expected):
            continue
        if not (below := [row for row in kept if row[0] > number]):
            return
        header, doubt = _headed_by(sheet, rows[place:], below)
        below = [row for row in below if row[0] > header.last_row]
        data = list(takewhile(lambda row: row[0] in holds_data, below))
        found = sum(bool(header.named(name)) for name in expected)
        if data or (found and below):
            width = min(filled(cells), filled(below[0][1]))
            if found and not doubt and _is_remark(header, cells):
                doubt = _rival_remark(header, rows, below)
            score = (found, width > 1, not _is_remark(header, cells), not doubt, width, len(data))
            yield _Candidate(score, header, doubt)


def _by_shape(sheet: Sheet, rows: list[Row], expected: Sequence[str]) -> Iterator[_Candidate]:
    """The data where their shape shows them, under whatever headings pair up with them."""
    if layout := find_layout(rows):
        header = _over(sheet, rows, layout)
        named = sum(bool(header.named(name)) for name in expected if not column_number(name))
        has_all = all(map(header.matches, expected))
        # A wrong delimiter may give more columns, so having the one asked for only breaks a tie.
        fit = layout.share + has_all / 1e6 if isinstance(sheet, TextSheet) else has_all
        unnamed = isinstance(sheet, TextSheet) and layout.width == 1 and not header.rows
        split = unnamed and all("," in str(cells[0]) for _, cells in _kept(rows, header.last_row))
        doubt = f"row {layout.first_row}: this could be one column or two; add a row of names"
        yield _Candidate((named, fit), header, doubt if split else "")


def _over(sheet: Sheet, rows: list[Row], layout: Layout) -> Header:
    last_row = layout.first_row - 1
    above, data = [row for row in rows if row[0] <= last_row], _kept(rows, last_row)
    width = max(len(trimmed(cells)) for _, cells in data if len(cells) == layout.width)
    described = described_columns(as_lines(sheet, above))
    paired = []
    for place in range(len(above))[-_ROWS_ABOVE_DATA:]:
        number, cells = above[place]
        header, doubt = _headed_by(sheet, [*above[place:], data[0]], data)
        is_title = isinstance(sheet, Worksheet) and 2 * filled(cells) <= width
        is_prose = is_blank(cells) and len(described) >= width
        if not (doubt or is_title or is_prose or _is_filler(cells, data)):
            units = sum(bool(heading.unit) for heading in header.headings)
            paired.append(
                ((not _is_remark(header, cells), units, header.last_row, -number), header)
            )
    if paired:
        header = max(paired, key=lambda each: each[0])[1]
        unnamed = (Heading("", ""),) * (width - len(header.headings)) * isinstance(sheet, Worksheet)
        return replace(header, headings=header.headings + unnamed, last_row=last_row)
    if len(described) in range(width, layout.width + 1):
        return Header(
            sheet, tuple(described.values()), {}, last_row, described_until=max(described)
        )
    return Header(sheet, (Heading("", ""),) * layout.width, {}, last_row)


def _headed_by(sheet: Sheet, rows: Sequence[Row], kept: Sequence[Row]) -> tuple[Header, str]:
    """The header that starts with the first of `rows`, and any reason against it.

    `kept` are the rows below that are neither empty nor remarks.
    """
    (number, cells), last_row = rows[0], rows[0][0]
    units: dict[int, Cells] = {}
    doubt = ""
    for row, contents in rows[1 : 1 + _ROWS_ABOVE_DATA]:
        below = [each for each in kept if each[0] > row]
        if is_blank(contents):
            is_units = row == number + 1 and len(contents) == len(cells) > 1
            if is_units and below and is_units_row(contents[1:], below[0][1][1:]):
                units, last_row = {row: contents}, row
        elif below and (filler := _is_filler(contents, below)) is not False:
            last_row = row
            if filler is None:
                doubt = (
                    f"row {row}: this could be data, or the columns' numbers; "
                    "delete the row, or write one of its numbers as 1.0"
                )
        elif not units and is_units_row(contents, below[0][1] if below else ()):
            units, last_row = {row: contents}, row
        else:
            break
    below = [row for row in kept if row[0] > last_row]
    written = {number: cells, **units}
    if not below:
        return replace(_header(sheet, written), last_row=last_row), doubt
    for row, contents in written.items():
        if row != number and not is_spaced(sheet) and written[number] is cells:
            continue  # between separators, the units stand under their names
        names = paired_names(sheet, contents, below)
        if names is None:
            words = "headings" if row == number else "units"
            doubt = (
                f"row {row}: its {len(trimmed(contents)) - (contents[0] == '#')} {words} do not "
                f"pair up with the {len(below[0][1])} cells of row {below[0][0]}; give each column "
                "one, in quotes if it holds the separator"
            )
        elif names != trimmed(contents):
            written[row] = names
    return replace(_header(sheet, written), last_row=last_row), doubt


def _is_remark(header: Header, cells: Cells) -> bool:
    return is_blank(cells) and [each.text for each in header.headings[:1]] != ["#"]


def _rival_remark(header: Header, rows: Sequence[Row], data: Sequence[Row]) -> str:
    """A sentence may have as many words as there are columns, so only the last such one counts."""
    for number, cells in rows:
        between = header.last_row < number < data[0][0] and not _is_filler(cells, data)
        if (
            between
            and len(paired_names(header.sheet, cells, data) or ()) == len(header.headings) > 1
        ):
            return f"rows {header.rows[0]} and {number}: either remark could be the header"
    return ""


def _is_filler(cells: Cells, below: Sequence[Row]) -> bool | None:
    return is_rule(cells) or numbers_the_columns(cells, [row for _, row in below])


def _header(sheet: Sheet, rows: dict[int, Cells]) -> Header:
    first, *others = rows.values()
    names = trimmed(first)
    pairs = zip_longest(names, others[0][: len(names)] if others else (), fillvalue="")
    headings = tuple(parse_heading(str(name), str(unit).lstrip("#")) for name, unit in pairs)
    return Header(sheet, headings, rows, max(rows))


def _names_any(cells: Cells, expected: Sequence[str]) -> bool:
    """A header may hold a number among its names, such as a channel's."""
    names = {name.casefold() for name in expected}
    return any(str(cell).strip().casefold() in names for cell in cells)
