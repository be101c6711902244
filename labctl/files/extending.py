"""Writes a table again with further columns, and everything else as it was."""

import io
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, NamedTuple

from labctl.errors import InputError
from labctl.files.numerals import COMMA
from labctl.files.sheets import TextSheet, Worksheet
from labctl.files.table import InputTable
from labctl.files.text import quoted


class NewColumn(NamedTuple):
    """One cell for each row of the table. Numbers are written with `decimals`."""

    heading: str
    cells: Sequence[float | str]
    unit: str = ""
    decimals: int = 0


def check_target(target: Path, *inputs: Path) -> None:
    """Refuse to write over an input, by whatever name it is reached."""
    for path in inputs:
        if target.exists() and path.exists() and target.samefile(path):
            raise InputError(f"{target}: this is an input, which is never overwritten")


def write_extended(
    table: InputTable, columns: Sequence[NewColumn], mark: str, target: Path
) -> None:
    """Write to `target` in the table's own format, with `mark` as the decimal mark."""
    sheet = table.header.sheet
    for column in columns:
        if any(heading.is_exactly(column.heading) for heading in table.header.headings):
            raise InputError(f"{table.source}: there is already a column {quoted(column.heading)}")
    if isinstance(sheet, Worksheet) != (target.suffix.lower() == ".xlsx"):
        kept = (
            "a workbook, so its name must"
            if isinstance(sheet, Worksheet)
            else "text, so its name cannot"
        )
        raise InputError(f"{target}: like the input this will be {kept} end in .xlsx")
    if isinstance(sheet, Worksheet):
        _replace(target, lambda file: _write_workbook(table, sheet, columns, file))
    else:
        _replace(target, lambda file: _write_text(table, sheet, columns, mark, file))


def _replace(target: Path, write: Callable[[BinaryIO], None]) -> None:
    """An earlier file stays whole until the new one is complete."""
    if target.exists() and not target.is_file():
        raise InputError(f"{target}: this is not a file; give the name of the file to write")
    partial = target.with_name(f".labctl-{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            write(file)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()


def _header_cells(
    table: InputTable, columns: Sequence[NewColumn]
) -> Iterator[tuple[int, list[str]]]:
    """The new cells of each row of the header: names, units, and TOA5's processing."""
    rows = [
        [each.heading for each in columns],
        [each.unit for each in columns],
        [""] * len(columns),
    ]
    return zip(table.header.rows, rows, strict=False)


def _write_text(
    table: InputTable, sheet: TextSheet, columns: Sequence[NewColumn], mark: str, file: BinaryIO
) -> None:
    lines, delimiter = sheet.lines.copy(), sheet.delimiter
    always_quoted = table.header.toa5
    header_widths = {row: len(cells) for row, cells in table.header.cells.items()}
    width = max(*header_widths.values(), *set(table.row_widths))

    def extend(row: int, cells_present: int, addition: str) -> None:
        line = lines[row - 1]
        content = line.rstrip("\r\n")
        padding = (delimiter + _field("", delimiter, False)) * (width - cells_present)
        lines[row - 1] = f"{content}{padding}{delimiter}{addition}{line[len(content) :]}"

    for row, texts in _header_cells(table, columns):
        fields = (_field(text, delimiter, always_quoted) for text in texts)
        extend(row, header_widths[row], delimiter.join(fields))
    written = [_fields(column, delimiter, mark, always_quoted) for column in columns]
    additions = map(delimiter.join, zip(*written, strict=True))
    for row, present, addition in zip(table.row_numbers, table.row_widths, additions, strict=True):
        extend(row, present, addition)
    file.write(sheet.byte_order_mark)
    file.write("".join(lines).encode(sheet.encoding, errors="replace"))


def _fields(column: NewColumn, delimiter: str, mark: str, always_quoted: bool) -> list[str]:
    def field(cell: float | str) -> str:
        if isinstance(cell, str):
            return _field(cell, delimiter, always_quoted)
        number = f"{cell:z.{column.decimals}f}"
        return _field(number.replace(".", COMMA), delimiter, False) if mark == COMMA else number

    distinct = {cell: field(cell) for cell in set(column.cells)}
    return [distinct[cell] for cell in column.cells]


def _field(text: str, delimiter: str, always_quoted: bool) -> str:
    if always_quoted or delimiter in text or '"' in text or (delimiter == " " and not text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _write_workbook(
    table: InputTable, sheet: Worksheet, columns: Sequence[NewColumn], file: BinaryIO
) -> None:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(sheet.workbook))
    page = book[sheet.title]
    first = page.max_column + 1
    body = zip(table.row_numbers, zip(*(each.cells for each in columns), strict=True), strict=True)
    for row, contents in (*_header_cells(table, columns), *body):
        for place, content in enumerate(contents, start=first):
            if content != "":
                cell = page.cell(row, place, content)
                if isinstance(content, str):
                    cell.data_type = "s"  # a heading that starts with = is no formula
    book.save(file)
