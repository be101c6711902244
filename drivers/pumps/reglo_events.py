"""Reads the events that a Reglo ICC sends unasked: the state of each channel, and its stops."""

import math
import re

from drivers.ports import Clock, Port

# As far as it looks like an event, so that one which was cut short swallows no status after it.
_EVENT = re.compile(rb"\^[0-9A-Za-z|]{0,64}(?:\r\n?)?")
_STOP = re.compile(rb"\^X([1-8])\|([AB123])\r\n")
_REPORT = re.compile(rb"\^U([1-8])\|([A-E])(?:\|\d{1,10}){3}\r\n")
_FAULTS = {
    b"1": "Its stop key was pressed.",
    b"2": "It is too hot. Let it cool.",
    b"3": "Its motor draws too much current. Look for a jammed tube or roller.",
}
_AT_WORK = b"ABD"  # pumping, pausing between cycles, calibrating
# The manual gives no period for the reports.
_REPORT_DUE_S = 3.0
_REPORT_HOLDS_S = 10.0
_POLL_S = 0.25
_MOST_READS = 1000


class ChannelEvents:
    """A port that takes the events out of what it reads.

    It keeps what they have said about one channel since the last call of `forget`.

    `fault` says why it stopped early; `reports_of_rest` counts "stopped" since the last "pumping".
    """

    def __init__(self, port: Port, clock: Clock, channel: int) -> None:
        self.name = port.name
        self.write, self.send_break, self.close = port.write, port.send_break, port.close
        self._port = port
        self._clock = clock
        self._channel = b"%d" % channel
        self._unfinished = b""
        self._neighbour_pumped_at = -math.inf
        self._begin_afresh()

    @property
    def pumps(self) -> bool:
        return self._clock.now() < self._pumped_at + _REPORT_HOLDS_S

    @property
    def neighbour_pumps(self) -> bool:
        return self._clock.now() < self._neighbour_pumped_at + _REPORT_HOLDS_S

    def read(self, timeout_s: float) -> bytes:
        """With no time to wait, it still works through all the events that have piled up."""
        deadline = self._clock.now() + timeout_s
        for _ in range(_MOST_READS):
            data = self._port.read(max(0.0, deadline - self._clock.now()))
            if not data:
                break
            if rest := self._sift(data):
                return rest
            if self._clock.now() > deadline + _REPORT_DUE_S:
                break
        return b""

    def forget(self) -> None:
        self.read(0)
        self._begin_afresh()

    def await_pumping(self) -> bool:
        """Wait for the channel's next report, with the port left free. Does it say "pumping"?"""
        deadline = self._clock.now() + _REPORT_DUE_S
        while not (self.pumps or self.reports_of_rest) and self._clock.now() < deadline:
            self._clock.sleep(_POLL_S)
            self.read(0)
        return self.pumps

    def _begin_afresh(self) -> None:
        self.has_ended = False
        self.fault = ""
        self.reports_of_rest = 0
        self._pumped_at = -math.inf

    def _sift(self, data: bytes) -> bytes:
        data, self._unfinished = self._unfinished + data, b""
        for found in _EVENT.finditer(data):
            if found.end() == len(data) and not data.endswith(b"\n"):
                self._unfinished = found[0]
            else:
                self._note(found[0])
        return _EVENT.sub(b"", data)

    def _note(self, event: bytes) -> None:
        if (stop := _STOP.fullmatch(event)) and stop[1] == self._channel:
            self.has_ended |= stop[2] == b"A"
            self.fault = _FAULTS.get(stop[2], self.fault)
        elif report := _REPORT.fullmatch(event):
            is_at_work = report[2] in _AT_WORK
            if report[1] == self._channel:
                self._pumped_at = self._clock.now() if is_at_work else -math.inf
                self.reports_of_rest = 0 if is_at_work else self.reports_of_rest + 1
            elif is_at_work:
                self._neighbour_pumped_at = self._clock.now()
