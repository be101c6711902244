"""Reads a text file or a workbook as rows of cells, before its header is known."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, chain, islice
from pathlib import Path
from typing import Any

from labctl.errors import InputError
from labctl.files.tables.blocks import Block, Cell, regular_rows, without_quotes
from labctl.files.tables.text_file import TextFile, split_lines
from labctl.files.text import MEGABYTE, read_blocks, read_bytes

MAX_TABLE_BYTES = 4000 * MEGABYTE
MAX_BYTES_HELD = 1000 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_WORKBOOK_CELLS = 10_000_000

# Likeliest first: a comma or a space also turns up inside the cells of the others.
_DELIMITERS = ("\t", ";", ",", "|", " ")
_LINE_END = re.compile(r"\r{0,2}\n|\r")
_SEP_LINE = re.compile(r'"?sep=(.)"?[;,\t]*\s*', re.IGNORECASE)


@dataclass(frozen=True)
class TextSheet:
    """Delimited text, read afresh from its file each time that its rows are asked for."""

    source: str
    file: TextFile
    delimiter: str

    @property
    def encoding(self) -> str:
        return self.file.encoding

    def blocks(self, size: int) -> Iterator[Block]:
        """Of `size` rows, or of as many as a block of the file's text holds."""
        texts, done = self.file.texts(), 0
        for text in texts:
            plain = without_quotes(text, self.delimiter)
            if plain is None:  # a cell may run on into the next block
                yield from self._parsed(chain([text], texts), size, done)
                return
            # Between spaces, "" is all that shows an empty cell.
            loses_cells = self.delimiter == " " and ('"' in text or "\t" in text)
            if not loses_cells and (rows := regular_rows(plain, self.delimiter)):
                yield Block(range(done + 1, done + len(rows) + 1), rows)
                done += len(rows)
            else:
                for block in self._parsed([text], size, done):
                    yield block
                    done = block.numbers[-1]

    def _parsed(self, texts: Iterable[str], size: int, done: int) -> Iterator[Block]:
        """By `csv`, after `done` lines."""
        lines: Iterator[str] = chain.from_iterable(map(split_lines, texts))
        if self.delimiter == " ":
            lines = (f"{line.rstrip()}\n" for line in lines)  # or a last space would make a cell
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            last = done
            while rows := list(islice(reader, size)):
                end = done + reader.line_num
                numbers: Sequence[int] = range(last + 1, end + 1)
                if len(numbers) > len(rows):  # a cell in quotes runs over several lines
                    lines_each = (1 + len(_LINE_END.findall(" ".join(row))) for row in rows)
                    numbers = [min(last + n, end) for n in accumulate(lines_each)]
                last = end
                yield Block(numbers, rows)
        except csv.Error:
            raise InputError(
                f"{self.source}, row {done + reader.line_num}: a cell is too long; "
                "is a quote left open?"
            ) from None


@dataclass(frozen=True)
class Worksheet:
    source: str
    cells: list[list[Cell]]
    title: str
    workbook: bytes

    def blocks(self, size: int) -> Iterator[Block]:
        for start in range(0, len(self.cells), size):
            rows = self.cells[start : start + size]
            yield Block(range(start + 1, start + len(rows) + 1), rows)


Sheet = TextSheet | Worksheet


def is_spaced(sheet: Sheet) -> bool:
    """Between spaces an empty cell leaves no trace, so only a count pairs cells with headings."""
    return isinstance(sheet, TextSheet) and sheet.delimiter == " "


def read_sheets(path: Path) -> Sequence[Sheet]:
    """The ways to see a file as a table: a workbook's sheets, or text under each delimiter."""
    blocks: Callable[[], Iterator[bytes]] = partial(read_blocks, path, MAX_TABLE_BYTES)
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where access is denied)
        # A pipe can be read only once.
        blocks = list(read_blocks(path, MAX_BYTES_HELD)).__iter__
    start = next(blocks(), b"")
    if start.startswith(b"PK\x03\x04"):
        data = read_bytes(path, MAX_BYTES_HELD) if path.is_file() else b"".join(blocks())
        return _worksheets(data, str(path))
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file; save it as plain .xlsx or .csv")
    file = TextFile(blocks, str(path))
    declared = _SEP_LINE.fullmatch(next(chain.from_iterable(map(split_lines, file.texts())), ""))
    return [TextSheet(str(path), file, each) for each in (declared[1] if declared else _DELIMITERS)]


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
