"""Finds a table's data by their shape, where no name says which row is the header."""

from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from labctl.files.tables.blocks import Cells, Row
from labctl.files.tables.header import MAX_COLUMNS
from labctl.files.tables.rows import is_blank, kind_of, numbers_the_columns, trimmed


class Layout(NamedTuple):
    """Where a table's data begin, and how many columns they have.

    `share` is how many of the cells are numbers or times: low under a wrong delimiter.
    """

    first_row: int
    width: int
    share: float


def find_layout(rows: Sequence[Row]) -> Layout | None:
    kept = [(number, cells) for number, cells in rows if not is_blank(cells)]
    kinds = {number: list(map(kind_of, cells[:MAX_COLUMNS])) for number, cells in kept}
    data_by_width: Counter[int] = Counter()
    for row in kinds.values():
        data_by_width[len(row)] += row.count("number") + row.count("stamp")
    if not data_by_width.total():
        return None
    width = data_by_width.most_common(1)[0][0]
    full = [row for row in kinds.values() if len(row) == width and {"number", "stamp"} & set(row)]
    usual = [_usual_kind(column) for column in zip(*full, strict=True)]
    if "number" not in usual:
        return None
    for place, (number, cells) in enumerate(kept):
        below: list[Cells] = [row for _, row in kept[place + 1 :]]
        if _is_like(usual, kinds[number]) and not numbers_the_columns(cells, below):
            found = Counter(kind for row, _ in kept[place:] for kind in kinds[row] if kind)
            return Layout(
                number,
                max(len(row) for _, row in kept) if width == MAX_COLUMNS else width,
                1 - found["text"] / found.total(),
            )
    return None


def _usual_kind(kinds: Sequence[str]) -> str:
    """Of the later rows, which are data if any are. Marks such as NAN may outnumber the numbers."""
    later = Counter(kind for kind in kinds[len(kinds) // 3 :] if kind)
    return max(later, key=lambda kind: (kind != "text", later[kind]), default="")


def _is_like(usual: Sequence[str], row: Sequence[str]) -> bool:
    """One bad cell must not make a first row pass for a title, and so be lost."""
    pairs = list(zip_longest(usual, row[: len(usual)], fillvalue=""))
    same = [kind == found for kind, found in pairs if kind in ("number", "stamp")]
    if usual[0] == "text" and len(row) < len(trimmed(usual)):
        return False  # such as "Latitude, 52.1"
    if "stamp" in usual:
        return same[0] and ("stamp", "stamp") in pairs and len(row) > 1
    return (
        (same[0] or not pairs[0][1]) and 2 * sum(same) >= len(same) and (len(row) > 1 or all(same))
    )
