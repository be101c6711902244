"""Holds a table's rows in blocks, and splits regular text into cells quickly."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A workbook's numbers stay numbers, so that no decimal mark has to be guessed for them.
Cell = str | float
Cells = Sequence[Cell]
Row = tuple[int, Cells]

_END = "\0"  # of a row; the text has none of its own


class _Grid(Sequence[Cells]):
    """Rows of one `width` in a single list, each followed by `_END`."""

    def __init__(self, cells: list[str], width: int) -> None:
        self.cells, self.width = cells, width

    def __len__(self) -> int:
        return len(self.cells) // (self.width + 1)

    def __getitem__(self, place: Any) -> Any:
        starts = range(0, len(self) * (self.width + 1), self.width + 1)[place]
        if isinstance(starts, int):
            return self.cells[starts : starts + self.width]
        return [self.cells[start : start + self.width] for start in starts]


class Block(NamedTuple):
    """Some rows that follow each other, each with the number of the line on which it ends."""

    numbers: Sequence[int]
    rows: Sequence[Cells]

    def column(self, index: int) -> list[Cell]:
        rows = self.rows
        if isinstance(rows, _Grid) and index < rows.width:
            return [*rows.cells[index : -1 : rows.width + 1]]
        try:
            return list(map(itemgetter(index), rows))
        except IndexError:
            return [cells[index] if index < len(cells) else "" for cells in rows]

    def texts(self, index: int) -> list[str]:
        cells: list[Any] = self.column(index)
        return cells if isinstance(self.rows, _Grid) else list(map(str, cells))

    def widths(self) -> NDArray[np.int_]:
        if isinstance(self.rows, _Grid):
            return np.full(len(self.rows), self.rows.width)
        return np.fromiter(map(len, self.rows), int)


def without_quotes(text: str, delimiter: str) -> str | None:
    """The text without its quotes, or None if any quote is needed.

    A quote is not needed round a whole cell that holds no separator or line end.
    """
    if '"' not in text:
        return text
    parts = text.split('"')
    within = "".join(parts[1::2])
    opening = text.count(f'{delimiter}"') + text.count('\n"') + text.startswith('"')
    if 2 * opening != len(parts) - 1 or any(each in within for each in (delimiter, "\r", "\n")):
        return None
    return "".join(parts)


def regular_rows(text: str, delimiter: str) -> Sequence[Cells] | None:
    """The rows of whole lines without quotes, if all have as many cells. Else None.

    One split of the whole text takes a third of the time that `csv` needs for its rows.
    """
    text = text.replace("\r\n", "\n") if "\r" in text else text
    if "\r" in text or not text.endswith("\n"):
        return None
    marked = text.replace("\n", f"{delimiter}{_END}{delimiter}")
    cells = marked.split(delimiter)
    if delimiter == " ":
        cells = [*filter(None, cells), ""]
    elif text.startswith(" ") or f"{delimiter} " in marked:
        cells = [cell.lstrip(" ") for cell in cells]
    width, count = cells.index(_END), text.count("\n")
    is_regular = len(cells) == count * (width + 1) + 1
    if width > 1 and is_regular and cells[width :: width + 1].count(_END) == count:
        return _Grid(cells, width)
    return None
