"""Writes a table again with further columns, and everything else as it was."""

import io
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import repeat
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from labctl.errors import InputError
from labctl.files.moved import where_it_lies
from labctl.files.tables.blocks import Cell
from labctl.files.tables.header import Header
from labctl.files.tables.numerals import COMMA
from labctl.files.tables.remarks import DESCRIPTION
from labctl.files.tables.sheets import TextSheet, Worksheet
from labctl.files.tables.text_file import split_lines
from labctl.files.text import quoted


class NewColumn(NamedTuple):
    """A column to add. Its numbers are written with `decimals`."""

    heading: str
    unit: str = ""
    decimals: int = 0


class Addition(NamedTuple):
    """The columns to add to a table, and their cells.

    `cells` gives each new column's cells for some rows of data, so that few are held at once.
    `widths` has for each line of the file how many cells it holds, or 0 if it is no row of data.
    """

    columns: Sequence[NewColumn]
    cells: Callable[[slice], Sequence[Sequence[Cell]]]
    widths: NDArray[np.int32]
    decimal_mark: str


def check_target(target: Path, *inputs: Path) -> None:
    """Refuse to write over an input, by whatever name it is reached."""
    for path in map(where_it_lies, inputs):
        if target.exists() and path.exists() and target.samefile(path):
            raise InputError(f"{target}: this is an input, which is never overwritten")


def write_extended(header: Header, addition: Addition, target: Path) -> int:
    """Write to `target` in the table's own format. Gives the number of the first new column."""
    sheet = header.sheet
    for column in addition.columns:
        if any(heading.is_exactly(column.heading) for heading in header.headings):
            raise InputError(f"{sheet.source}: there is already a column {quoted(column.heading)}")
    if isinstance(sheet, Worksheet) != (target.suffix.lower() == ".xlsx"):
        kept = (
            "a workbook, so its name must"
            if isinstance(sheet, Worksheet)
            else "text, so its name cannot"
        )
        raise InputError(f"{target}: like the input this will be {kept} end in .xlsx")
    write = _write_workbook if isinstance(sheet, Worksheet) else _write_text
    return _replace(target, lambda file: write(header, addition, file))


def _replace(target: Path, write: Callable[[BinaryIO], int]) -> int:
    """An earlier file stays whole until the new one is complete."""
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: this is not a file; give the name of the file to write")
    partial = target.with_name(f".labctl-{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            first_column = write(file)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()
    return first_column


def _header_cells(header: Header, columns: Sequence[NewColumn]) -> Iterator[tuple[int, list[str]]]:
    """The new cells of each row of the header: names, units, and TOA5's processing."""
    rows = [
        [each.heading for each in columns],
        [each.unit for each in columns],
        [""] * len(columns),
    ]
    return zip(header.rows, rows, strict=False)


def _write_text(header: Header, addition: Addition, file: BinaryIO) -> int:
    sheet = header.sheet
    assert isinstance(sheet, TextSheet)
    delimiter = sheet.delimiter
    width = max(
        [int(addition.widths.max()), len(header.headings), *map(len, header.cells.values())]
    )
    empty_cell = delimiter + _field("", delimiter, False)
    padding = cache(lambda present: empty_cell * (width - present) + delimiter if present else "")

    def extended(lines: list[str], widths: list[int], added: Iterable[str]) -> list[str]:
        """Append the next of the `added` cells to each line that has a width."""
        contents, cells = list(map(str.rstrip, lines, repeat("\r\n"))), iter(added)
        if 0 in widths:
            cells = iter([next(cells) if present else "" for present in widths])
        endings = map(str.removeprefix, lines, contents)
        return list(map("".join, zip(contents, map(padding, widths), cells, endings, strict=True)))

    formats = [
        _formatter(column.decimals, addition.decimal_mark, delimiter, header.toa5)
        for column in addition.columns
    ]
    headings = {
        row: delimiter.join(_field(text, delimiter, header.toa5) for text in texts)
        for row, texts in _header_cells(header, addition.columns)
    }
    file.write(sheet.file.byte_order_mark)
    lines_done, rows = 0, slice(0, 0)
    for block in map(split_lines, sheet.file.texts()):
        widths = addition.widths[lines_done : lines_done + len(block)]
        rows = slice(rows.stop, rows.stop + int(np.count_nonzero(widths)))
        fields = map(map, formats, addition.cells(rows))
        lines = extended(block, widths.tolist(), map(delimiter.join, zip(*fields, strict=True)))
        for row, text in headings.items():
            if 0 <= (place := row - 1 - lines_done) < len(lines):
                [lines[place]] = extended([lines[place]], [len(header.cells[row])], [text])
        if 0 <= (place := header.described_until - 1 - lines_done) < len(lines):
            lines[place] += _descriptions(lines[place], addition.columns, width + 1)
        file.write("".join(lines).encode(sheet.encoding, errors="replace"))
        lines_done += len(lines)
    return width + 1


def _descriptions(last: str, columns: Sequence[NewColumn], first_number: int) -> str:
    """Remarks on the new columns, in the manner of the `last` that the file has."""
    content = last.rstrip("\r\n")
    like = DESCRIPTION.match(content.strip())
    lead, gap = (like["lead"].lstrip('"'), like["gap"]) if like else ("# Col. ", ": ")
    return "".join(
        f"{lead}{number}{gap}{column.heading}{last[len(content) :]}"
        for number, column in enumerate(columns, start=first_number)
    )


def _formatter(
    decimals: int, mark: str, delimiter: str, always_quoted: bool
) -> Callable[[Cell], str]:
    form = f"z.{decimals}f"

    @lru_cache(maxsize=2**16)
    def field(cell: Cell) -> str:
        if isinstance(cell, str):
            return _field(cell, delimiter, always_quoted)
        number = format(cell, form)
        return _field(number.replace(".", COMMA), delimiter, False) if mark == COMMA else number

    return field


def _field(text: str, delimiter: str, always_quoted: bool) -> str:
    if always_quoted or delimiter in text or '"' in text or (delimiter == " " and not text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _write_workbook(header: Header, addition: Addition, file: BinaryIO) -> int:
    import openpyxl

    sheet = header.sheet
    assert isinstance(sheet, Worksheet)
    book = openpyxl.load_workbook(io.BytesIO(sheet.workbook))
    page = book[sheet.title]
    first: int = page.max_column + 1
    rows = (np.flatnonzero(addition.widths) + 1).tolist()
    body = zip(rows, zip(*addition.cells(slice(0, len(rows))), strict=True), strict=True)
    for row, contents in (*_header_cells(header, addition.columns), *body):
        for place, content in enumerate(contents, start=first):
            if content != "":
                cell = page.cell(row, place, content)
                if isinstance(content, str):
                    cell.data_type = "s"  # a heading that starts with = is no formula
    book.save(file)
    return first
