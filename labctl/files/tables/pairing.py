"""Checks whether a row of names matches the cells below it, one to one."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, takewhile

from labctl.files.tables.blocks import Cells, Row
from labctl.files.tables.headings import parse_heading
from labctl.files.tables.rows import is_blank, kind_of, trimmed
from labctl.files.tables.sheets import Sheet, Worksheet, is_spaced

_REMARK_SIGN = re.compile(r"[#%!*/;]+")
_NO_NAME = re.compile(r"[\d\W]*[\d:=][\d\W]*|.*[:,]")  # but a word of a sentence
_OFTEN_LEFT_OFF = re.compile(
    r"(remark|note|comment|flag|observation)s?|(bemerkung|anmerkung)(en)?|checksum|crc",
    re.IGNORECASE,
)


def paired_names(sheet: Sheet, cells: Cells, below: Sequence[Row]) -> Cells | None:
    """The names in a row, one for each column of the rows `below`; None if they do not pair up."""
    names, rows = trimmed(cells), [row for _, row in below]
    if isinstance(sheet, Worksheet):
        return names
    widths = {len(row) for row in rows}
    used = {len(trimmed(row)) for row in rows}
    has_sign = bool(names and _REMARK_SIGN.fullmatch(str(names[0]).strip()))
    # Over a column that counts the rows, # is a heading.
    signed = has_sign and not (_counts_up(rows) and max(widths) >= len(names))
    if is_spaced(sheet):
        if is_blank(names) and any(map(_NO_NAME.fullmatch, map(str, names[1:]))):
            return None
        forms = [_with_brackets(names[has_sign:]), *([] if signed else [names])]
        return next((form for form in forms if _reached(form) & widths), None)
    if signed and max(used) == len(names) - 1:
        return None if _counts_up(rows) else names[1:]
    if is_blank(names) and not has_sign:  # a remark, which may part its words in its own way
        words = " ".join(map(str, names)).lstrip("# ").split()
        forms = [names, _with_brackets(words)]
        return next((form for form in forms if len(form) in widths | {max(used)}), None)
    too_few = min(used) > len(names) and not details_until(len(names), below)
    # Rows of several lengths have had their empty ends left off. One length alone proves nothing.
    too_many = len(widths) == 1 and max(widths) < min(_reached(names))
    return None if too_few or too_many else names


def fewest_cells(names: Sequence[object]) -> int:
    """A row need not reach the last headings, if they are such as Remarks."""
    last_first = (parse_heading(str(name)).name for name in reversed(names))
    return len(names) - len(list(takewhile(_OFTEN_LEFT_OFF.fullmatch, last_first)))


def details_until(width: int, rows: Sequence[Row]) -> float:
    """The last row that may have text beyond its `width` cells, as loggers put their details.

    HOBOware heads them Details. Any others must end, and stand beside rows that look like the rest:
    a separator within a cell also pushes text beyond the last heading.
    """
    if "".join(map(str, rows[0][1][width:])).strip() == "Details":
        return math.inf
    beside = list(takewhile(lambda row: has_text_beyond(width, row[1]), rows))
    if not beside:
        return 0
    usual = {kind for _, cells in rows[len(beside) :] for kind in _kinds(cells[:width])}
    alike = all(kind in usual for _, cells in beside for kind in _kinds(cells[:width]))
    # Text in the last column could itself be what was pushed out.
    return beside[-1][0] if alike and (width - 1, "text") not in usual else 0


def has_text_beyond(width: int, cells: Cells) -> bool:
    return next(filter(None, map(kind_of, cells[width:])), "") == "text"


def _kinds(cells: Cells) -> Iterator[tuple[int, str]]:
    return ((index, kind) for index, kind in enumerate(map(kind_of, cells)) if kind)


def _reached(names: Cells) -> set[int]:
    return set(range(fewest_cells(names), len(names) + 1))


def _counts_up(rows: Sequence[Cells]) -> bool:
    firsts = [text for row in rows if (text := str(row[0]).strip()[:20])]
    return all(map(str.isdecimal, firsts)) and all(int(a) < int(b) for a, b in pairwise(firsts))


def _with_brackets(words: Cells) -> Cells:
    """Between spaces, `load (g)` is one heading in two words."""
    names: list[str] = []
    for word in map(str, words):
        last = names[-1] if names else ""
        still_open = last.count("(") > last.count(")") or last.count("[") > last.count("]")
        if still_open or (last[-1:] not in ")]" and word.startswith(("(", "["))):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
