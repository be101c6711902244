"""Simulates a logger's program, which adds rows to a file and begins a new file each day."""

import math
from datetime import datetime, timedelta

from simulators.physics.room import Room
from simulators.wire.device import Device, Reply

FIRST_LINE = b"SIMULATED\r\n"
_ROWS_BEFORE_OPENING = 3
_INHG_PER_HPA = 0.02952999


class LoggerFile(Device):
    """Sends what a reader of the newest file would find. Each file begins at `FIRST_LINE`.

    As in the published files, a barometer writes decimal points and the others decimal commas.
    """

    stray_line = b"Sensor not responding\r\n"
    other_talker = b""
    is_file = True

    def __init__(
        self, room: Room, columns: tuple[str, ...], interval_s: float, start: datetime
    ) -> None:
        super().__init__()
        self._room = room
        self._columns = columns
        self._interval_s = interval_s
        self._start = start
        self._is_barometer = columns == ("pressure_hpa",)
        self._day = ""
        self._next_row = math.inf

    def receive(self, data: bytes, time: float) -> list[Reply]:
        return []

    def port_opened(self, time: float) -> list[Reply]:
        last = math.floor(self.troubles.frozen_at(time) / self._interval_s)
        rows = (last - back for back in reversed(range(_ROWS_BEFORE_OPENING)))
        self._day = ""
        text = b"".join(self._row(row * self._interval_s) for row in rows)
        self._next_row = (math.floor(time / self._interval_s) + 1) * self._interval_s
        return [Reply(time, text[text.rfind(FIRST_LINE) :])]

    def next_wake(self) -> float:
        return self._next_row

    def wake(self, time: float) -> list[Reply]:
        self._next_row = time + self._interval_s
        return [] if self.troubles.has("stale", time) else [Reply(time, self._row(time))]

    def _row(self, time: float) -> bytes:
        moment = self._start + timedelta(seconds=time)
        row = ";".join([f"{moment:%H:%M:%S}", *self._cells(time)]).encode("ascii") + b"\r\n"
        if (day := f"{moment:%Y%m%d}") == self._day:
            return row
        self._day = day
        probe = "SIMLOG2\r\nPTB" if self._is_barometer else "SIMLOG1\r\nHC2-USB"
        return FIRST_LINE + f"{probe}\r\n{day}\r\n".encode("ascii") + row

    def _cells(self, time: float) -> list[str]:
        if self.troubles.has("asterisks", time) or self.troubles.has("alarm", time):
            return ["***.**"] * len(self._columns)
        values = self._room.logged(time)._asdict()
        if self.troubles.has("wrong unit", time):
            values["temperature_c"] = values["temperature_c"] * 1.8 + 32
            values["pressure_hpa"] *= _INHG_PER_HPA
        cells = [f"{values.get(column, 0.0):6.2f}" for column in self._columns]
        return cells if self._is_barometer else [cell.replace(".", ",") for cell in cells]
