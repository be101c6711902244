"""Reads the names and units of columns from the remarks above a table."""

import re
from collections.abc import Sequence

from labctl.files.tables.blocks import Row
from labctl.files.tables.headings import Heading, bracketed, parse_heading
from labctl.files.tables.sheets import Sheet, TextSheet
from labctl.files.tables.units import find_scaled_unit, find_unit

# Such as "# Col. 3 : Precipitation (mm)".
DESCRIPTION = re.compile(
    r"(?P<lead>\W*(?:col(?:umn|onne|una|umna)?|field|spalte)\b\.?\s*|\W*col(?:umn)?(?=\d)|[#%]\s*)"
    r"(?P<number>\d{1,4})(?P<gap>\s*[:=)–-]\s*|\.\s+|\s+(?=[^\W\d]))(?P<text>.*[^\W\d].*)",
    re.IGNORECASE,
)
_DEFINITION = re.compile(r"[#%\s]*([^:=]{1,60}?)\s*[:=]\s*(.+)")
_LONGEST_REMARK = 300


def as_lines(sheet: Sheet, rows: Sequence[Row]) -> dict[int, str]:
    gap = sheet.delimiter if isinstance(sheet, TextSheet) else " "
    return {
        number: gap.join(map(str, cells))[:_LONGEST_REMARK].strip(f"{gap} ")
        for number, cells in rows
    }


def described_columns(lines: dict[int, str]) -> dict[int, Heading]:
    """The headings in the last run of remarks that are numbered from 1, by their rows."""
    headings: dict[int, Heading] = {}
    for row, line in lines.items():
        if described := DESCRIPTION.fullmatch(line):
            if int(described["number"]) == 1:
                headings = {}
            if int(described["number"]) == len(headings) + 1:
                headings[row] = parse_heading(described["text"])
    return headings


def with_stated_units(headings: Sequence[Heading], lines: dict[int, str]) -> tuple[Heading, ...]:
    """Adds the units of remarks such as `Rate: mm/min` and `RH = daily sum (in 0.1 mm)`."""
    units = {}
    for definition in filter(None, map(_DEFINITION.fullmatch, lines.values())):
        name, text = definition[1], definition[2]
        # "load = 5 (kg)" states a value, and says nothing of the column.
        within = [] if text[0].isdigit() else map(find_scaled_unit, bracketed(text))
        if unit := find_unit(text) or next(filter(None, within), None):
            units[name] = unit.symbol
    described = list(described_columns(lines).values())
    if len(described) == len(headings):
        for heading, description in zip(headings, described, strict=True):
            if find_scaled_unit(description.unit):
                units[heading.name] = description.unit
    return tuple(each._replace(unit=each.unit or units.get(each.name, "")) for each in headings)
