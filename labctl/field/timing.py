"""Reads the time of each row of a logger's file, from whichever columns hold it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labctl.files.tables.blocks import Block, Cell
from labctl.files.tables.header import Header
from labctl.files.tables.numerals import COMMA, POINT, is_number, parse_number
from labctl.files.tables.stamps import DAY_S, SERIAL_DAY, coded_times, fields_of, settle_dates
from labctl.files.tables.units import conversion
from labctl.metrology.arrays import Floats, stretches

_OF_TIME = re.compile(
    r"dat[eua]|time|zeit|stamp|epoch|unix|utc|yymmdd|hhmm|fecha|hora", re.IGNORECASE
)
_OF_DATE = re.compile(r"dat[eua]|stamp|fecha", re.IGNORECASE)  # a time could count seconds
_YEAR_MONTH_DAY = re.compile(
    r"(y|yy|yyyy|yr|year|jahr) (m|mm|mo|mon|month|monat) (d|dd|dy|day|tag)"
)
_PARTS = (
    (re.compile(r"day|doy"), DAY_S),
    (re.compile(r"hh?|hr|hour|stunde"), 3600),
    (re.compile(r"mi|mn|min|minute"), 60),
    (re.compile(r"ss|sec|second"), 1),
)
_PACKED = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-4])?(\d\d){0,2}")
_HHMM = re.compile(r"([01]\d|2[0-4])[0-5]\d([0-5]\d)?")
_UNIX_TIME = re.compile(r"[12]\d{9}(\.\d*)?|1\d{12}")
_ROWS_SAMPLED = 20
_STEPS_SAMPLED = 100_000


class Span(NamedTuple):
    """The period that a logger's file covers, and its time step.

    `first` and `last` are as the file writes them. `step_s` is negative if the newest is first.
    `date_order` is set where the dates could be read in more than one way.
    """

    first: str
    last: str
    seconds: float
    step_s: float
    other_steps: int
    date_order: str


@dataclass(frozen=True)
class TimeColumns:
    """The columns that give a row's time.

    The cells of `stamp` make a date or time of day; each of `counts` adds so many seconds.
    """

    stamp: tuple[int, ...]
    counts: dict[int, float]
    dated: bool = True
    whole_seconds: bool = False

    def times(self, block: Block) -> Floats:
        """The times of a block's rows, still coded: `settle` turns all of them into seconds."""
        times = coded_times(_joined(block, self.stamp)) if self.stamp else np.zeros(len(block.rows))
        for index, seconds in self.counts.items():
            cells = block.column(index)
            values = {cell: _count(cell) for cell in set(cells)}
            counted = seconds * np.fromiter(map(values.__getitem__, cells), float, len(cells))
            beyond_the_day = (counted < 0) | (counted > DAY_S) if self.stamp else False
            times += np.where(beyond_the_day, np.nan, counted)
        return times.round() if self.whole_seconds else times

    def written(self, block: Block, row: int) -> str:
        one = Block([block.numbers[row]], [block.rows[row]])
        return _joined(one, (*self.stamp, *self.counts))[0]

    def settle(self, times: Floats, first: str, last: str) -> Span | None:
        """Turn all the rows' `times` into seconds, in place."""
        order = settle_dates(times) if self.stamp else ""
        if not self.dated:  # by the time of day alone, a step is at most half a day
            for rows in stretches(times.size):
                part = times[max(rows.start - 1, 0) : rows.stop]
                known = ~np.isnan(part)
                part[known] = np.unwrap(part[known], period=DAY_S)
        rows_sampled = np.arange(1, times.size, 1 + times.size // _STEPS_SAMPLED)
        steps = (times[rows_sampled] - times[rows_sampled - 1]).round(3)
        if np.isnan(steps).all():
            return None
        usual = float(np.nanmedian(steps))
        others = sum(
            int(np.sum(np.diff(times[rows.start : rows.stop + 1]).round(3) != usual))
            for rows in stretches(times.size)
        )
        seconds = float(np.fmax.reduce(times) - np.fmin.reduce(times))
        return Span(first, last, seconds, usual, others, order)


def find_time_columns(header: Header, block: Block, readings: int) -> TimeColumns | None:
    """By the first rows. The column of `readings` is none of them."""
    sample = Block(block.numbers[:_ROWS_SAMPLED], block.rows[:_ROWS_SAMPLED])
    others = [index for index in range(len(header.headings)) if index != readings]
    texts = {index: [text for text in _joined(sample, [index]) if text] for index in others}
    fields = {index: _stamp_fields(header, index, texts[index]) for index in others}
    dates = [index for index in others if "year" in fields[index]]
    clocks = [index for index in others if "hour" in fields[index]]
    if both := [index for index in dates if index in clocks]:
        return TimeColumns((both[0],), {})
    after_date = texts.get(dates[0] + 1) if dates and texts[dates[0]][0].isdecimal() else None
    if not clocks and after_date and all(map(_HHMM.fullmatch, after_date)):
        heading = header.headings[dates[0] + 1].text
        clocks = [dates[0] + 1] if not heading or _OF_TIME.search(heading) else []
    if clocks:
        return TimeColumns((*dates[:1], clocks[0]), {}, dated=bool(dates))
    names = [heading.name.casefold() for heading in header.headings]
    stamp = tuple(dates[:1])
    for index in range(len(names)):
        if not stamp and _YEAR_MONTH_DAY.fullmatch(" ".join(names[index : index + 3])):
            stamp = (index, index + 1, index + 2)
    numeric = [i for i in others if i not in stamp and texts[i] and all(map(is_number, texts[i]))]
    counts: dict[int, float] = {}
    for name, seconds in _PARTS[bool(stamp) :]:
        # After hh, mm is the minute.
        after_hour = [i for i in numeric if names[i] == "mm" and counts.get(i - 1) == 3600]
        found = [i for i in numeric if name.fullmatch(names[i])] + after_hour * (seconds == 60)
        counts |= dict.fromkeys(found[:1], seconds)
    if stamp or counts:
        return TimeColumns(stamp, counts)
    return next(filter(None, (_elapsed(header, index, texts[index]) for index in numeric)), None)


def _stamp_fields(header: Header, index: int, texts: Sequence[str]) -> set[str]:
    """Digits alone are a stamp only if they look like one, and no heading says otherwise."""
    heading = header.headings[index].text
    if any(map(str.isdecimal, texts)) and not (
        all(map(_PACKED.fullmatch, texts)) and (not heading or _OF_TIME.search(heading))
    ):
        return set()
    fields = [each for each in map(fields_of, texts) if each]
    return set().union(*fields) if 2 * len(fields) > len(texts) else set()


def _elapsed(header: Header, index: int, texts: Sequence[str]) -> TimeColumns | None:
    """Seconds since 1970, a spreadsheet's count of days, or a column such as `time (s)`."""
    text, name, unit, _ = header.headings[index]
    if text and not (_OF_TIME.search(name) or name.casefold() in ("t", "elapsed")):
        return None
    if to_seconds := conversion(unit, "s"):
        return TimeColumns((), {index: to_seconds[0]})
    if all(map(_UNIX_TIME.fullmatch, texts)):
        return TimeColumns((), {index: 1e-3 if float(texts[0]) > 1e12 else 1})
    if all(map(SERIAL_DAY.fullmatch, texts)) and _OF_DATE.search(name):
        return TimeColumns((), {index: DAY_S}, whole_seconds=True)
    return None


def _joined(block: Block, indices: Sequence[int]) -> list[str]:
    columns = [map(str.strip, block.texts(index)) for index in indices]
    return list(map(" ".join, zip(*columns, strict=True)) if indices[1:] else columns[0])


def _count(cell: Cell) -> float:
    if not isinstance(cell, str):
        return cell
    number = parse_number(cell, COMMA if COMMA in cell else POINT)
    return np.nan if number is None else number
