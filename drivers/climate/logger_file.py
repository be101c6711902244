"""The driver for the file that a room logger's program writes: a head, then rows of values.

The head's four lines are site, serial number, sensor and date (YYYYMMDD). A row is
`HH:MM:SS;value;value`, with a decimal point or comma.
"""

from collections import deque
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple

from pydantic import Field, PositiveFloat, field_validator

from drivers.climate.plausibility import plausible
from drivers.driver import Driver, Options
from drivers.errors import Garbled, NotAReading, Refused, Stale
from drivers.ports import Clock, Port
from drivers.protocols.line import match, shown
from drivers.roles import Climate, Identity

Column = Literal["temperature_c", "humidity_percent", "pressure_hpa"]

_MOST_READS = 16
_LONGEST_LINE = 256
_DAY = timedelta(days=1)


class Row(NamedTuple):
    """One row of the file.

    A value is None where the logger wrote something else, such as asterisks.
    """

    at: time
    values: tuple[float | None, ...]


def parse_row(line: bytes) -> Row:
    found = match(r"([01]?\d|2[0-3]):([0-5]\d):([0-5]\d)\s*;(.*?);?", line)
    values = tuple(_value(field) for field in found[4].split(";"))
    return Row(time(int(found[1]), int(found[2]), int(found[3])), values)


def parse_date(line: bytes) -> date:
    found = match(r"(20\d\d)(\d\d)(\d\d) *", line)
    try:
        return date(int(found[1]), int(found[2]), int(found[3]))
    except ValueError:
        raise Garbled("no such day") from None


def _value(field: str) -> float | None:
    with suppress(Garbled):
        return float(match(r"[+-]?\d{1,6}(\.\d+)?", field.strip().replace(",", ".").encode())[0])
    return None


class LoggerFileOptions(Options):
    columns: tuple[Column, ...] = Field(("temperature_c", "humidity_percent"), min_length=1)
    stale_after_s: PositiveFloat = 120.0

    @field_validator("columns")
    @classmethod
    def _differ(cls, columns: tuple[Column, ...]) -> tuple[Column, ...]:
        if len(set(columns)) < len(columns):
            raise ValueError("a column is named twice")
        return columns


class LoggerFile(Driver[LoggerFileOptions]):
    role = "ambient"
    options_model = LoggerFileOptions
    reads_file = True

    def __init__(self, port: Port, clock: Clock, options: LoggerFileOptions) -> None:
        super().__init__(port, clock, options)
        self._unfinished = b""
        self._head: deque[bytes] = deque([b"", b""], maxlen=2)
        self._identity = self._connected = Identity("", "")
        self._day: date | None = None
        self._newest: tuple[datetime, Row] | None = None
        self._is_backlog = True

    def connect(self) -> Identity:
        self._catch_up()
        if self._day is None:
            raise Refused(
                f"{self.port.name}: this is no logger file. It must be plain text (not UTF-16) "
                "with lines that end in LF or CR LF, of which the fourth is the date, as YYYYMMDD."
            )
        if self._newest:
            at, row = self._newest
            # Only a new row tells a file that has run for days from one that ended days ago.
            if not self._is_fresh(at) and self._is_fresh(self._nearest(row.at)):
                self._catch_up(self.options.stale_after_s)
        self._connected = self._identity
        return self._identity

    def read(self) -> Climate:
        self._catch_up()
        name, columns = self.port.name, self.options.columns
        if self._identity != self._connected:
            raise Refused(
                f"{name}: the newest file is of logger {self._identity.serial}, not "
                f"{self._connected.serial}. Let `port` match one logger's files only."
            )
        if self._newest is None:
            raise Stale(f"{name}: the file has no rows yet. Is the logger's program running?")
        at, row = self._newest
        if not self._is_fresh(at):
            raise Stale(
                f"{name}: the data are stale: the newest row is of {at}, and it is now "
                f"{self._now():%Y-%m-%d %H:%M:%S}. Check the logger's program and its clock."
            )
        if len(row.values) != len(columns):
            raise Refused(
                f"{name}: the row of {row.at} has {len(row.values)} values, but `columns` names "
                f"{len(columns)}."
            )
        if None in row.values:
            raise NotAReading(f"{name}: the row of {row.at} lacks a value. Check the probe.")
        return plausible(name, Climate(**dict(zip(columns, row.values, strict=True))))

    def _catch_up(self, wait_s: float = 0.0) -> None:
        for _ in range(_MOST_READS):
            if not (data := self.port.read(wait_s)):
                self._is_backlog = False
                return
            wait_s = 0.0
            *lines, unfinished = (self._unfinished + data).split(b"\n")
            self._unfinished = unfinished[:_LONGEST_LINE]
            for line in lines:
                if line.strip() and len(line) < _LONGEST_LINE:
                    self._take(line.strip())

    def _take(self, line: bytes) -> None:
        with suppress(Garbled):
            self._take_row(parse_row(line))
            return
        # A serial number can look like a date, but the date comes after it.
        with suppress(Garbled):
            self._day, self._is_backlog = parse_date(line), True
            serial, sensor = map(shown, self._head)
            self._identity = Identity("", sensor, serial)
        self._head.append(line)

    def _take_row(self, row: Row) -> None:
        if self._day is None:
            return
        if self._is_backlog:
            at = datetime.combine(self._day, row.at)
            # A file that runs on past midnight keeps its first day in its head.
            before = self._newest[0] if self._newest else at
            if before.date() == self._day and before - at > _DAY / 2:
                at += _DAY
        else:
            at = self._nearest(row.at)
        self._day, self._newest = at.date(), (at, row)

    def _nearest(self, time_of_day: time) -> datetime:
        now = self._now()
        today = datetime.combine(now.date(), time_of_day)
        return min((today - _DAY, today, today + _DAY), key=lambda at: abs(at - now))

    def _is_fresh(self, at: datetime) -> bool:
        return abs((self._now() - at).total_seconds()) <= self.options.stale_after_s

    def _now(self) -> datetime:
        return self.clock.local_time().replace(tzinfo=None)
