"""Builds the blocks of the PDF template, such as headings, lists and tables, as plain data."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from labctl.certificates.text import Verbatim, is_users
from labctl.reports.tables import NO_VALUE, is_numeric, stated_rows
from labctl.results import Cell, Column, Table

Block = dict[str, Any]

RAISED_MARK = "†"
_MOST_NARROW_COLUMNS = 4
_MOST_UNBROKEN_ROWS = 22
_NUMBER = re.compile(r"(-?\d+)(\.\d+)?(e[-+]\d+)?")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def heading(text: str, level: int = 1, *, numbered: bool = True) -> Block:
    return {"kind": "heading", "text": text, "level": level, "numbered": numbered}


def paragraphs(*texts: str) -> list[Block]:
    return [{"kind": "paragraph", "text": text} for text in texts if text]


def listing(kind: str, items: Sequence[str]) -> list[Block]:
    """`kind` is bullets, formulas or verdict."""
    return [{"kind": kind, "items": list(items)}] if items else []


def facts(pairs: Iterable[tuple[str, str]]) -> list[dict[str, str]]:
    return [{"label": label, "text": text} for label, text in pairs if text]


def side_by_side(blocks: Iterable[Block]) -> list[Block]:
    """Neighbours that each need only half the page's width become a pair."""
    arranged: list[Block] = []
    for block in blocks:
        if arranged and _is_narrow(arranged[-1]) and _is_narrow(block):
            arranged[-1] = {"kind": "pair", "blocks": [arranged[-1], block]}
        else:
            arranged.append(block)
    return arranged


def _is_narrow(block: Block) -> bool:
    if block["kind"] == "table":
        return len(block["columns"]) <= _MOST_NARROW_COLUMNS and not block["breakable"]
    return bool(block.get("narrow"))


def table_block(
    table: Table,
    *,
    kind: str = "table",
    marked: Collection[tuple[int, str]] = (),
    verbatim: Collection[tuple[str, Cell]] = (),
) -> Block:
    """`marked` holds the row and column key of each cell that gets the mark of a raised U.

    `verbatim` holds the column key and the text of each cell whose text is not ours.
    """
    columns = [
        _column(
            table,
            column,
            [
                Verbatim(text) if is_users(column) or (column.key, text) in verbatim else text
                for text in texts
            ],
            {row for row, key in marked if key == column.key},
        )
        for column, texts in zip(table.columns, zip(*stated_rows(table), strict=True), strict=True)
    ]
    return {
        "kind": kind,
        "title": table.title,
        "note": table.note,
        "columns": columns,
        "rows": len(table.rows),
        "breakable": kind == "register" or len(table.rows) > _MOST_UNBROKEN_ROWS,
    }


def _column(table: Table, column: Column, texts: Sequence[str], marked: set[int]) -> Block:
    """`whole` and `fraction` are the widest texts before and after a decimal point."""
    numeric = is_numeric(table, column)
    cells: list[dict[str, str | None]] = []
    wholes, fractions = [""], [""]
    for row, text in enumerate(texts):
        if numeric and (parts := _parts(text)):
            wholes.append(parts[0])
            fractions.append(parts[1] + RAISED_MARK * (row in marked))
            cells.append({"text": wholes[-1] + fractions[-1], "after": fractions[-1]})
        else:
            cells.append({"text": text, "after": None})
    return {
        "heading": column.heading,
        "unit": column.unit,
        "numeric": numeric,
        "cells": cells,
        "whole": max(wholes, key=lambda whole: (len(whole), not whole.isdigit())),
        "fraction": max(fractions, key=len),
    }


def _parts(text: str) -> tuple[str, str] | None:
    """A number's text before its decimal point, and the rest."""
    if text in (NO_VALUE, "∞"):
        return text, ""
    if not (found := _NUMBER.fullmatch(text)):
        return None
    whole, fraction, exponent = found.groups("")
    power = f"×10{str(int(exponent[1:])).translate(_SUPERSCRIPTS)}" if exponent else ""
    return whole.replace("-", "−"), fraction + power
