"""Writes tables as the sheets of an Excel (xlsx) workbook."""

import re
from collections.abc import Sequence
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from labctl.reports.tables import file_stem, unrounded_rows
from labctl.results import Cell, Table

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel would read _x0041_ as the letter A.
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_SHEET_NAME = 28
_WIDTHS = (12, 50)


def write_workbook(file: IO[bytes], tables: Sequence[Table], note: str) -> None:
    book = Workbook(write_only=True)
    for table in tables:
        sheet = book.create_sheet(file_stem(table.key)[:_LONGEST_SHEET_NAME])
        headings, *rows = unrounded_rows(table, note)
        for number, column in enumerate(zip(headings, *rows[:1], strict=True), start=1):
            longest = max(len(cell) + 2 for cell in column if isinstance(cell, str))
            width = min(max(longest, _WIDTHS[0]), _WIDTHS[1])
            sheet.column_dimensions[get_column_letter(number)].width = width
        sheet.freeze_panes = "A2"
        sheet.append([_cell(sheet, heading, Font(bold=True)) for heading in headings])
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(file)


def _cell(sheet: Any, value: Cell, font: Font | None = None) -> object:
    if not isinstance(value, str):
        return value
    text = _LOOKS_ESCAPED.sub("_x005F_", _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", value))
    cell = WriteOnlyCell(sheet, text)
    # Left to itself, openpyxl makes a formula of text that starts with an equals sign.
    cell.data_type = "s"
    if font:
        cell.font = font
    return cell
