"""A file as rows of cells, before anything is known about its header."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labctl.errors import InputError
from labctl.files.text import MEGABYTE, Decoded, decode, read_bytes

MAX_TABLE_BYTES = 1000 * MEGABYTE
MAX_ROWS = 10_000_000
MAX_LINE_CHARACTERS = 100_000
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_WORKBOOK_CELLS = 10_000_000

# A workbook's numbers stay numbers, so that no decimal mark has to be guessed for them.
Cell = str | float
Row = tuple[int, Sequence[Cell]]

# Likeliest first: a comma or a space also turns up inside the cells of the others.
_DELIMITERS = ("\t", ";", ",", "|", " ")
# A file that passed twice through Windows' text mode ends its lines in CR CR LF.
_LINE = re.compile(r"(?!\Z)[^\r\n]*+(?:\r{0,2}\n|\r|\Z)")
_NO_LINE_ENDS = ("\r\r\n", *"\v\f\x1c\x1d\x1e\x85\u2028\u2029")
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t]*\s*', re.IGNORECASE)


@dataclass(frozen=True)
class TextSheet:
    """Delimited text. Only its lines are kept, as a million rows of cells would fill the memory."""

    source: str
    lines: list[str]
    delimiter: str
    encoding: str
    byte_order_mark: bytes

    def rows(self) -> Iterator[Row]:
        """Each row's cells, with the number of the line on which the row ends."""
        reader = csv.reader(self.lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield reader.line_num, cells
        except csv.Error:
            raise InputError(
                f"{self.source}, row {reader.line_num}: a cell is too long; is a quote left open?"
            ) from None


@dataclass(frozen=True)
class Worksheet:
    source: str
    cells: list[list[Cell]]
    title: str
    workbook: bytes

    def rows(self) -> Iterator[Row]:
        return enumerate(self.cells, start=1)


Sheet = TextSheet | Worksheet


def read_sheets(path: Path) -> Sequence[Sheet]:
    """The ways to see a file as a table: a workbook's sheets, or text under each delimiter."""
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data, str(path))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as plain .xlsx or .csv")
    return _text_sheets(decode(data, str(path)), str(path))


def _text_sheets(decoded: Decoded, source: str) -> list[TextSheet]:
    text = decoded.text.rstrip("\x1a")  # DOS's end-of-file mark
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"{source}: more than the limit of {MAX_ROWS} rows; split the file")
    lines = _lines(text)
    if max(map(len, lines), default=0) > MAX_LINE_CHARACTERS:
        raise InputError(
            f"{source}: a line is longer than the limit of {MAX_LINE_CHARACTERS} characters"
        )
    declared = _SEP_LINE.fullmatch(lines[0]) if lines else None
    return [
        TextSheet(source, lines, delimiter, decoded.encoding, decoded.byte_order_mark)
        for delimiter in ((declared[1],) if declared else _DELIMITERS)
    ]


def _lines(text: str) -> list[str]:
    """Each with its ending. Python's own split is far quicker, but knows too many endings."""
    if any(mark in text for mark in _NO_LINE_ENDS):
        return _LINE.findall(text)
    return text.splitlines(keepends=True)


def _worksheets(data: bytes, source: str) -> list[Worksheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source}: unpacked, the workbook is larger than the limit of "
                    f"{MAX_UNPACKED_BYTES // MEGABYTE} MB; save it as .csv"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [
                _worksheet(sheet, f"{source}, sheet {sheet.title!r}" if shown[1:] else source, data)
                for sheet in shown
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"{source}: not a readable workbook; save it as .xlsx or .csv") from error


def _worksheet(sheet: Any, source: str, workbook: bytes) -> Worksheet:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    rows: list[list[Cell]] = []
    cells = 0
    for row in sheet.iter_rows():
        cells += len(row) + 1
        if cells > MAX_WORKBOOK_CELLS:
            raise InputError(f"{source}: more than the limit of {MAX_WORKBOOK_CELLS} cells")
        rows.append([_content(cell) for cell in row])
    return Worksheet(source, rows, sheet.title, workbook)


def _content(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{value * 100:.14e} %"  # as the person sees it, not the fraction that is stored
    return value
