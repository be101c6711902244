"""Parses a column's heading into its name and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from labctl.files.tables.units import find_scaled_unit, find_unit

_LONGEST_HEADING = 200
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_BRACKETED = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_COVERAGE = re.compile(r"[,;]?\s*\bk\s*=\s*(\d+(?:[.,]\d+)?)\s*[,;]?", re.IGNORECASE)
_OF_QUANTITY = re.compile(r"(?<=^u)\((e|x_?i?|error|value)\)", re.IGNORECASE)
_LOGGER_SERIAL = re.compile(r"\((LGR S/N|SEN S/N|LBL):[^()]*\)?")  # as HOBOware adds it
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[/,]\s*|[\s_]+", re.IGNORECASE)


class Heading(NamedTuple):
    """A parsed column heading.

    `text` is as written; `k` is the coverage factor in a heading such as `U (k = 2)`.
    """

    text: str
    name: str
    unit: str = ""
    k: float | None = None

    def answers_to(self, name: str) -> bool:
        """Whether this is the column `name`, in any letter case and whatever its unit."""
        return _key(self.name) == _key(parse_heading(name).name)

    def is_exactly(self, name: str) -> bool:
        return _key(self.text) == _key(name)


@lru_cache(maxsize=1024)
def parse_heading(text: str, unit_below: str = "") -> Heading:
    """Read `balance_g`, `Balance (g)`, `balance [g]`, `balance / g` or `balance in g`."""
    text = " ".join(text.strip("\ufeff").split())
    rest = text[:_LONGEST_HEADING].translate(_WIDE_BRACKETS).lstrip("# ").rstrip(":")
    rest = _OF_QUANTITY.sub("", _LOGGER_SERIAL.sub("", rest))
    coverage = _COVERAGE.search(rest)
    k = float(coverage[1].replace(",", ".")) if coverage else None
    rest = _COVERAGE.sub("", rest)
    remarks = bracketed(rest)
    name, suffix = _split_suffix(_BRACKETED.sub("", rest).strip())
    # Whatever stands in brackets counts as a unit, so that an unknown one is refused, not ignored.
    units = [unit for unit in (*remarks, suffix, bare_unit(unit_below)) if unit]
    symbols = (known.symbol if (known := find_unit(unit)) else unit for unit in units)
    return Heading(text, name, ", ".join(dict.fromkeys(symbols)), k)


def bracketed(text: str) -> list[str]:
    """What stands in each pair of brackets; of `(in mm)`, the unit."""
    contents = ((found[1] or found[2] or "").strip() for found in _BRACKETED.finditer(text))
    return [
        each[3:] if each.startswith("in ") and find_scaled_unit(each[3:]) else each
        for each in contents
    ]


def bare_unit(cell: str) -> str:
    """A cell of a row of units, without its brackets; a dash stands for no unit."""
    unit = cell.strip().strip("()[]").strip()
    return "" if unit in ("-", "–") else unit


def _split_suffix(text: str) -> tuple[str, str]:
    for gap in _BEFORE_UNIT.finditer(text):
        # "Rain in 0.1 mm" counts tenths, but "Bucket 0.1 mm" may only name the gauge.
        find = find_scaled_unit if gap[0].strip().casefold() == "in" else find_unit
        if gap.start() and find(text[gap.end() :]):
            return text[: gap.start()], text[gap.end() :]
    return text, ""


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", name).casefold())
