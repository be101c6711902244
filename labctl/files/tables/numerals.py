"""Parses numbers as people write them: either decimal mark, grouped digits, any minus sign."""

import math
import re
from collections.abc import Iterable

POINT, COMMA = ".", ","

_LONGEST_NUMERAL = 100
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–‐‑‒－", "-")
    | dict.fromkeys("\xa0\u202f\u2009\u2007", " ")
    | {"’": "'"}
    | dict(zip("０１２３４５６７８９．，＋", "0123456789.,+", strict=True))
)
_PLAIN = {
    mark: re.compile(rf"[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
    for mark in (POINT, COMMA)
}
# Thousands may be parted by the other mark; the SI also parts decimals, by spaces alone.
_GROUPED = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?P<gap>[ '{other}])\d{{3}}(?:(?P=gap)\d{{3}})*|\d+)"
        rf"(?:[{mark}](?:\d*|(?:\d{{3}} )+\d{{1,4}}))?",
        re.ASCII,
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}


def parse_number(cell: str, mark: str) -> float | None:
    """The finite number that `cell` spells with this decimal mark, or None."""
    if len(cell) > _LONGEST_NUMERAL:
        return None
    if not _PLAIN[mark].fullmatch(cell):
        # A leading apostrophe is how a spreadsheet keeps a number as text.
        cell = cell.translate(_TYPOGRAPHY).strip().removeprefix("'")
        if _GROUPED[mark].fullmatch(cell):
            cell = re.sub(rf"[^-\d{mark}]", "", cell)
        elif not _PLAIN[mark].fullmatch(cell):
            return None
    number = float(cell.replace(COMMA, POINT))
    return number if math.isfinite(number) else None


def is_number(cell: str) -> bool:
    return parse_number(cell, POINT) is not None or parse_number(cell, COMMA) is not None


def mark_shown_by(cell: str) -> str | None:
    """The decimal mark under which alone `cell` is a number, as `0,5` and `1,234.5` show."""
    if POINT not in cell and COMMA not in cell and cell.isascii():
        return None
    marks = [mark for mark in (POINT, COMMA) if parse_number(cell, mark) is not None]
    return marks[0] if len(marks) == 1 else None


def first_ambiguous(cells: Iterable[str]) -> str | None:
    """The first cell, such as `1,234`, whose value depends on the decimal mark."""
    for cell in cells:
        values = {parse_number(cell, POINT), parse_number(cell, COMMA)}
        if len(values) == 2 and None not in values:
            return cell
    return None
