"""Plays back a recording: each request gets the recorded reply, after the recorded delay.

It does not insist on the recorded order, so a driver can be mended against it. A request that
was never recorded gets silence.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable

from drivers.errors import PortError
from drivers.ports import LineSettings, Port
from labctl.discovery.recording import PortEvent, Recording
from labctl.journal.events import Event

# Times are rounded, and what was waiting when a driver looked must be there when it looks again.
_EARLY_S = 0.002


class RecordedBench:
    longest_wait_s = math.inf

    def __init__(self, recording: Recording) -> None:
        self._events = recording.events
        self._now_s = 0.0

    def now(self) -> float:
        return self._now_s

    def wait(self, seconds: float) -> None:
        self._now_s += max(seconds, 0.0)

    def open(self, role: str, address: str, line: LineSettings) -> Port:
        events = [each for each in self._events if each.role == role]
        if not events:
            raise PortError(f"{role} on {address}: the recording ends before its turn.")
        if events[0].sign == "fault":
            raise PortError(events[0].data.decode(errors="replace"))
        # The time of day matters to a logger's rows.
        self.wait(events[0].time_s - self._now_s)
        return _RecordedPort(f"{role} on {address}", self, events)

    def notice(self, event: Event) -> None:
        """Nobody is there."""


class _RecordedPort:
    def __init__(self, name: str, bench: RecordedBench, events: Iterable[PortEvent]) -> None:
        self.name = name
        self._bench = bench
        self._coming: list[PortEvent] = []
        # By request, what followed each sending of it. Opening the port counts as an empty one.
        self._sequels: dict[bytes, deque[list[PortEvent]]] = defaultdict(deque)
        sequel: list[PortEvent] = []
        asked_s = 0.0
        for each in events:
            if each.sign in ("open", ">"):
                asked_s, sequel = each.time_s, []
                self._sequels[each.data if each.sign == ">" else b""].append(sequel)
            elif each.sign in ("<", "fault"):
                sequel.append(each._replace(time_s=each.time_s - asked_s))
        self.write(b"")

    def write(self, data: bytes) -> None:
        self._fail_if_due()
        if sequels := self._sequels.get(data):
            sequel = sequels.popleft() if len(sequels) > 1 else sequels[0]
            now_s = self._bench.now()
            self._coming += [each._replace(time_s=now_s + each.time_s) for each in sequel]
            self._coming.sort(key=lambda each: each.time_s)

    def read(self, timeout_s: float) -> bytes:
        due_s = self._coming[0].time_s - self._bench.now() if self._coming else float("inf")
        if due_s > timeout_s + _EARLY_S:
            self._bench.wait(timeout_s)
            return b""
        self._bench.wait(due_s)
        self._fail_if_due()
        return self._coming.pop(0).data

    def send_break(self, seconds: float) -> None:
        self._bench.wait(seconds)

    def close(self) -> None:
        """Nothing is held open."""

    def _fail_if_due(self) -> None:
        for each in self._coming[:1]:
            if each.sign == "fault" and each.time_s <= self._bench.now() + _EARLY_S:
                raise PortError(each.data.decode(errors="replace"))
