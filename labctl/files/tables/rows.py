"""Classifies a table's row: data, a remark, units, column numbers or a total."""

import re
from collections.abc import Sequence
from itertools import takewhile

from labctl.files.tables.blocks import Cell, Cells
from labctl.files.tables.headings import bare_unit
from labctl.files.tables.numerals import is_number
from labctl.files.tables.stamps import is_stamp
from labctl.files.tables.units import find_scaled_unit

_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d[\d.,:/ -]*(T[\d:.+Z-]+|[^\W\d_]{1,3}|%)?\s*")
_SUMMARY = re.compile(
    r"((grand )?totals?|sum|summe|gesamt|soma|somme|suma|mean|average|mittel(wert)?|m[eé]dia|"
    r"moyenne|min(imum)?|max(imum)?|std\.? ?dev\.?|standard deviation) ?:?",
    re.IGNORECASE,
)
_EXCEL_ERROR = re.compile(r"#(N/A|NV|[A-Z/0]+[!?]|##+)")
_LABEL = re.compile(r"#( [1-9]\d{0,2}|\w[^.:]*)")
# A line under the headings, or the row in which a USGS file gives its columns' widths.
_RULES = (re.compile(r"[-=_+: ]*[-=_]{3}[-=_+: ]*"), re.compile(r"\d{1,3}[sdn]"))


def is_blank(cells: Cells) -> bool:
    """Whether a row is empty or a remark. `#N/A` and `#3` are cells, not remarks."""
    first = cells[0] if cells else ""
    if not isinstance(first, str):
        return False
    if first.startswith("#"):
        if _EXCEL_ERROR.fullmatch(first):
            return first.startswith("##") and not all(map(is_datum, trimmed(cells[1:]) or [""]))
        is_label = _LABEL.fullmatch(first[:100]) and not is_stamp(first[1:])
        return not (is_label and any(map(is_datum, cells[1:])))
    if first.startswith("```"):
        return True
    return not first.strip() and not filled(cells)


def is_datum(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    return is_number(cell) or bool(_STARTS_AS_NUMBER.fullmatch(cell[:100]))


def kind_of(cell: Cell) -> str:
    """One of number, stamp and text, or nothing for an empty cell."""
    if not isinstance(cell, str) or is_number(cell):
        return "number"
    return "stamp" if is_stamp(cell) else "text" if cell.strip() else ""


def filled(cells: Cells) -> int:
    return sum(bool(str(cell).strip()) for cell in cells)


def trimmed(cells: Cells) -> Cells:
    """Without the empty cells at the end."""
    end = len(cells)
    while end and not str(cells[end - 1]).strip():
        end -= 1
    return cells[:end]


def count_summary_rows(last_rows: Sequence[Cells]) -> int:
    """How many rows at the end start with a word such as Total or Mean."""
    labels = [next(filter(None, (str(cell).strip() for cell in row)), "") for row in last_rows]
    ending = list(takewhile(_SUMMARY.fullmatch, reversed(labels)))
    # Min and Max alone may well be the names of loads.
    return 0 if all(label[:3].casefold() in ("min", "max") for label in ending) else len(ending)


def is_units_row(cells: Cells, next_row: Cells) -> bool:
    units = [bare_unit(str(cell)) for cell in cells]
    known = [index for index, unit in enumerate(units) if find_scaled_unit(unit)]
    if any(map(is_datum, cells)):
        return False
    if all(map(_is_bracketed, cells)) or filled(units) <= 2 * len(known):
        return True
    # Among units of other fields, one of ours that stands over a number is enough.
    return any(kind_of(next_row[index]) == "number" for index in known if index < len(next_row))


def is_rule(cells: Cells) -> bool:
    texts = [text for cell in cells if (text := str(cell).strip()[:200])]
    return any(all(map(rule.fullmatch, texts)) for rule in _RULES[: 1 + (len(texts) > 2)])


def numbers_the_columns(cells: Cells, below: Sequence[Cells]) -> bool | None:
    """Whether a first row such as 1, 2, 3 is no data. None says that it could be either."""
    places = [index for index, cell in enumerate(cells) if str(cell).strip("# ")]
    texts = [str(cells[index]).strip("# ") for index in places]
    numbers = [text.strip("()[]").lstrip("0") or "0" for text in texts]
    count = len(numbers)
    if count < 2 or all(numbers != [str(n + first) for n in range(count)] for first in (0, 1)):
        return False
    if all(text != number for text, number in zip(texts[:9], numbers, strict=False)):
        return True  # 01 02 03, or (1) (2) (3)
    columns = [[row[index] for row in below if index < len(row)] for index in places]
    kinds = [{kind_of(cell) for cell in column} - {""} for column in columns]
    if {"stamp"} in kinds or (count > 2 and {"text"} in kinds):
        return True
    has_decimals = [
        len(column) > 1 and all(re.search(r"[.,]\d", str(cell)) for cell in column)
        for column in columns
    ]
    if count > 2 and any(has_decimals):
        return True if count > 3 else None
    return False


def _is_bracketed(cell: Cell) -> bool:
    return str(cell).strip()[:1] in "(["
