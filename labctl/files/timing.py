"""The time from one row of a logger's file to the next."""

import re
from datetime import datetime
from itertools import pairwise

import numpy as np

from labctl.files.table import InputTable
from labctl.metrology.arrays import Floats

_DAY_S = 86_400
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_CLOCK = re.compile(r"(?<![\d:])([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d))?(?:\s*([AP]M))?", re.I)


def steps_s(table: InputTable, rows: int | None = None) -> Floats | None:
    """The steps between the first `rows` rows, if a column holds their times."""
    first = [str(cell) for cell in next(table.body.first_rows(1))]
    column = next(
        (i for sign in (_CLOCK, _ISO_DATE) for i, cell in enumerate(first) if sign.search(cell)),
        None,
    )
    if column is None or len(table) < 2:
        return None
    stamps = [str(cell).strip() for cell in table.body.column(column)[:rows]]
    try:
        return _iso_steps(stamps) if _ISO_DATE.match(stamps[0]) else _clock_steps(stamps)
    except (ValueError, TypeError):
        return None


def _iso_steps(stamps: list[str]) -> Floats:
    times = map(datetime.fromisoformat, stamps)
    return np.array([(later - earlier).total_seconds() for earlier, later in pairwise(times)])


def _clock_steps(stamps: list[str]) -> Floats:
    """By the time of day alone, up to half a day, so that 01/02 never has to be guessed."""
    steps = np.diff([_second_of_day(stamp) for stamp in stamps])
    return np.asarray((steps + _DAY_S / 2) % _DAY_S - _DAY_S / 2)


def _second_of_day(stamp: str) -> int:
    clock = _CLOCK.search(stamp)
    if not clock:
        raise ValueError("no time of day")
    hour = int(clock[1]) % 12 + 12 * (clock[4].upper() == "PM") if clock[4] else int(clock[1])
    return 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
