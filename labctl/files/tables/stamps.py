"""Parses timestamps (dates and times of day) as loggers write them, a whole block at a time.

Stamps that differ only in their digits share a template, which is taken apart once.
"""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from labctl.metrology.arrays import Floats, stretches

DAY_S = 86_400
SERIAL_DAY = re.compile(r"[3-5]\d{4}([.,]\d*)?")  # a spreadsheet's date, from 1982 to 2064
_LONGEST_STAMP = 50
_ZEROS = str.maketrans("123456789", "0" * 9)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_ZONE = r"(?: ?(?:Z|UTC|GMT))?(?: ?(?P<sign>[-+])(?P<zone_h>00?):?(?P<zone_min>00)?)?"
_CLOCK = (
    r"(?P<hour>00?):(?P<minute>00)(?::(?P<second>00)(?:[.,](?P<fraction>0{1,9}))?)?"
    rf"(?: ?(?P<half>[AP])\.?M\.?)?{_ZONE}(?: [A-Z]{{2,4}}T| ME[S]?Z)?"
)
_DATES = (
    r"(?P<year>0000)[-/. ](?P<month>00?)[-/. ](?P<day>00?)",
    r"(?P<day>00?)\.(?P<month>00?)\.(?P<year>0000|00)",
    r"(?P<first>00?)[-/](?P<middle>00?)[-/](?P<year>0000|00)",
    rf"(?P<day>00?)[-/ .]*{_MONTH}[-/ ,]*(?P<year>0000|00)",
    rf"{_MONTH} (?P<day>00?),? (?P<year>0000)",
)
_PACKED_CLOCK = rf"(?P<hour>00)(?P<minute>00)?(?P<second>00)?{_ZONE}"
_PACKED_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        *(rf"(?:[a-z]{{3}},? )??{date}(?:(?:T|_|,? +){_CLOCK})?" for date in _DATES),
        _CLOCK,
        rf"{_PACKED_DATE}[T _]?{_CLOCK}",
        rf"{_PACKED_DATE}(?:[T _]?{_PACKED_CLOCK})?",
        r"(?P<year>00)(?P<month>00)(?P<day>00) (?P<hour>00)(?P<minute>00)(?P<second>00)",
    )
]
# Until the whole file has shown what 01/02/03 means, a date stays a code of its three numbers.
# A code has four days to itself, for the sake of time zones and of 24:00.
_CODE_S = 4 * DAY_S
_YEARS_SPARED = 1700  # so that a code with its seconds keeps the milliseconds
_ORDERS = ("day/month/year", "month/day/year", "year/month/day")
_EPOCH = datetime.date(1970, 1, 1)


def is_stamp(cell: str) -> bool:
    return bool(fields_of(cell))


def fields_of(cell: str) -> set[str]:
    """The fields that a timestamp has, such as year and hour; none if the cell is no timestamp."""
    form = _form(cell.strip()[:_LONGEST_STAMP].translate(_ZEROS))
    return {field for field, text in form.groupdict().items() if text} if form else set()


def coded_times(stamps: Sequence[str]) -> Floats:
    """For `settle_dates` to turn into seconds. What is no stamp gives NaN."""
    times = np.full(len(stamps), np.nan)
    joined, first = "\0".join(stamps).translate(_ZEROS), stamps[0].translate(_ZEROS)
    if f"{joined}\0" == f"{first}\0" * len(stamps):
        forms = {first: np.arange(len(stamps))}
    else:
        templates = joined.split("\0")
        numbers = {template: number for number, template in enumerate(set(templates))}
        which = np.fromiter(map(numbers.__getitem__, templates), int, len(stamps))
        forms = {each: np.flatnonzero(which == n) for each, n in numbers.items() if _form(each)}
    for template, rows in forms.items():
        if form := _form(template):
            chosen = stamps if rows.size == len(stamps) else [stamps[row] for row in rows.tolist()]
            letters = np.frombuffer("".join(chosen).encode("ascii", "replace"), np.uint8)
            times[rows] = _coded(form, letters.reshape(rows.size, -1))
    return times


def settle_dates(times: Floats) -> str:
    """Turn coded times into seconds, in place. Gives the order of a date if it had to be chosen.

    Where every date can be read in two ways, the one holds that keeps the rows closer together.
    """
    runs: list[int] = []
    for rows in stretches(times.size):
        codes = times[rows][~np.isnan(times[rows])] // _CODE_S
        runs += codes[np.diff(codes, prepend=np.nan) != 0].astype(int).tolist()
    if not runs:
        return ""
    distinct, places = np.unique(runs, return_inverse=True)
    days = {order: np.array([_day(code, order) for code in distinct.tolist()]) for order in _ORDERS}
    marks = {
        order: (np.isnan(each).sum(), np.nansum(np.abs(np.diff(each[places]))))
        for order, each in days.items()
    }
    best, *others = sorted(_ORDERS, key=marks.__getitem__)
    for rows in stretches(times.size):
        codes, seconds = np.divmod(times[rows], _CODE_S)
        day = days[best][
            np.searchsorted(distinct, np.nan_to_num(codes)).clip(max=distinct.size - 1)
        ]
        times[rows] = (day - 1) * DAY_S + seconds.round(3)
    rivals = [each for each in others if marks[each][0] == marks[best][0]]
    return best if any(marks[each] != marks[best] for each in rivals) else ""


@lru_cache(maxsize=1024)
def _form(template: str) -> re.Match[str] | None:
    if len(template) >= _LONGEST_STAMP:
        return None
    return next(filter(None, (form.fullmatch(template) for form in _FORMS)), None)


def _coded(form: re.Match[str], letters: np.typing.NDArray[np.uint8]) -> Floats:
    found = {field: text for field, text in form.groupdict().items() if text}

    def number(field: str) -> Floats:
        start, end = form.span(field) if field in found else (0, 0)
        return (letters[:, start:end] - 48.0) @ 10.0 ** np.arange(end - start)[::-1]

    hour, minute, second = number("hour"), number("minute"), number("second")
    valid = (hour <= 24) & (minute < 60) & (second <= 60)
    if "half" in found:
        hour = hour % 12 + 12 * (found["half"].upper() == "P")
    zone = (3600 * number("zone_h") + 60 * number("zone_min")).clip(max=DAY_S)
    seconds = 3600 * hour + 60 * minute + second + (zone if found.get("sign") == "-" else -zone)
    seconds += number("fraction") / 10 ** len(found.get("fraction", ""))
    day = number("day") + number("first")
    month = number("month") + number("middle")
    if "name" in found:
        month += _MONTHS.index(found["name"].lower()) + 1
    year = number("year")
    if len(found.get("year", "")) == 4:
        valid &= (year >= 1800) & (year < 2200)
        year -= _YEARS_SPARED
    valid &= month < 32
    code = 2 * ((32 * year + month) * 100 + day) + ("first" in found)
    return np.where(valid, code * _CODE_S + DAY_S + seconds, np.nan)


def _day(code: int, order: str) -> float:
    """The days since 1970; none for a time of day without a date."""
    if not code:
        return 0
    digits, in_doubt = divmod(code, 2)
    year, month, day = digits // 3200, digits // 100 % 32, digits % 100
    if in_doubt and order == "month/day/year":
        month, day = day, month
    elif in_doubt and order == "year/month/day":
        year, day = day, year
    year += 2000 if year < 69 else 1900 if year < 100 else _YEARS_SPARED
    try:
        return (datetime.date(year, month, day) - _EPOCH).days
    except ValueError:
        return np.nan
