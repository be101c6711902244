"""The pieces that the template knows how to set, as plain data."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from labctl.reports.tables import NO_VALUE, is_numeric, stated_rows
from labctl.results import Table

Block = dict[str, Any]

RAISED_MARK = "†"
_NUMBER = re.compile(r"(-?\d+)(\.\d+)?(e[-+]\d+)?")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def heading(text: str, level: int = 1) -> Block:
    return {"kind": "heading", "text": text, "level": level}


def paragraphs(*texts: str) -> list[Block]:
    return [{"kind": "paragraph", "text": text} for text in texts if text]


def listing(kind: str, items: Sequence[str]) -> list[Block]:
    """`kind` is bullets, formulas or verdict."""
    return [{"kind": kind, "items": list(items)}] if items else []


def facts(pairs: Iterable[tuple[str, str]]) -> list[dict[str, str]]:
    return [{"label": label, "text": text} for label, text in pairs if text]


def table_block(
    table: Table, *, kind: str = "table", marked: Collection[tuple[int, str]] = ()
) -> Block:
    """`marked` holds the row and column key of each cell that gets the mark of a raised U."""
    columns, cells = [], []
    for column, texts in zip(table.columns, zip(*stated_rows(table), strict=True), strict=True):
        numeric = is_numeric(table, column)
        marks = [RAISED_MARK * ((row, column.key) in marked) for row in range(len(texts))]
        columns.append({"heading": column.heading, "unit": column.unit, "numeric": numeric})
        cells.append(_aligned(texts, marks) if numeric else [{"text": text} for text in texts])
    return {
        "kind": kind,
        "title": table.title,
        "note": table.note,
        "columns": columns,
        "rows": [list(row) for row in zip(*cells, strict=True)],
    }


def _aligned(texts: Sequence[str], marks: Sequence[str]) -> list[dict[str, str]]:
    """Each number with the invisible text on either side that lines up the decimal points."""
    parts = [_parts(text) for text in texts]
    wholes = [part[0] for part in parts if part]
    fractions = [part[1] + mark for part, mark in zip(parts, marks, strict=True) if part]
    widest = {
        "whole": max(wholes, key=lambda whole: (len(whole), "−" in whole), default=""),
        "fraction": max(fractions, key=len, default=""),
    }
    return [
        {"text": part[0] + part[1] + mark, "after": part[1] + mark, **widest}
        if part
        else {"text": text}
        for text, part, mark in zip(texts, parts, marks, strict=True)
    ]


def _parts(text: str) -> tuple[str, str] | None:
    """A number's text before its decimal point, and the rest."""
    if text in (NO_VALUE, "∞"):
        return text, ""
    if not (found := _NUMBER.fullmatch(text)):
        return None
    whole, fraction, exponent = found.groups("")
    power = f"×10{str(int(exponent[1:])).translate(_SUPERSCRIPTS)}" if exponent else ""
    return whole.replace("-", "−"), fraction + power
