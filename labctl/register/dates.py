"""Parses the dates in a table, as people and spreadsheets write them."""

import datetime
import re
import time
from collections.abc import Sequence

from labctl.files import InputTable

_CERTAIN = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y"),
    *("%d %b %Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y"),
)
_DAY_FIRST = ("%d/%m/%Y", "%d-%m-%Y")
_MONTH_FIRST = ("%m/%d/%Y", "%m-%d-%Y")
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d.*")


def read_dates(table: InputTable, columns: Sequence[str]) -> dict[str, list[datetime.date | None]]:
    """03/04/2026 is read only if some other date in these columns shows which comes first."""
    texts = {column: table.texts(column) for column in columns}
    cells = [text for column in texts.values() for text in column]
    shown = [
        own
        for own, other in ((_DAY_FIRST, _MONTH_FIRST), (_MONTH_FIRST, _DAY_FIRST))
        if any(_parse(cell, own) and not _parse(cell, other) for cell in cells)
    ]
    orders = shown if len(shown) == 1 else [_DAY_FIRST, _MONTH_FIRST]

    def read(column: str, row: int, text: str) -> datetime.date | None:
        days = {_parse(text, (*_CERTAIN, *order)) for order in orders}
        if text and days == {None}:
            table.refuse(row, column, "write the date as 2026-03-31")
        if len(days) > 1:
            table.refuse(row, column, "day or month could come first; write dates as 2026-03-31")
        return days.pop()

    return {
        column: [read(column, row, text) for row, text in enumerate(texts[column])]
        for column in columns
    }


def _parse(text: str, formats: Sequence[str]) -> datetime.date | None:
    for pattern in formats:
        try:
            return datetime.date(*time.strptime(_TIME_OF_DAY.sub("", text[:40]), pattern)[:3])
        except ValueError:
            continue
    return None
