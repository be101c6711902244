"""Replays a run: answers each call from the journal, and checks that it is the recorded call."""

import json
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime, timedelta

from drivers.errors import PortError
from drivers.ports import LineSettings
from labctl.journal.differences import first_difference
from labctl.journal.events import Event, Listener, TurnWanted
from labctl.journal.prompts import Answer, Prompt
from labctl.journal.tape import Stopped, TimeLost
from labctl.records.entries import Entry, Kind

REPLAYED = (
    Kind.OPEN,
    Kind.WRITE,
    Kind.READ,
    Kind.LINE_BREAK,
    Kind.FAULT,
    Kind.SLEEP,
    Kind.WAIT,
    Kind.STOP,
    Kind.GAP,
    Kind.STEP,
    Kind.OBSERVATION,
    Kind.DONE,
)
_OF_PROCEDURE = {Kind.WAIT, Kind.STEP, Kind.OBSERVATION, Kind.DONE}


class JournalEnded(BaseException):
    """The replay has reached the end of the journal: the recorded run got no further."""


class SpeaksDifferently(BaseException):
    """This software asks for something else than the recorded run did."""


class ObservesDifferently(BaseException):
    """From the same bytes, this software reads another value, or fails."""


class Replayer:
    """The `Tape` of a replay, which reads the journal.

    `last` is the number of the latest entry that was used.
    """

    def __init__(
        self, entries: Iterator[Entry], listener: Listener, *, start: datetime, start_s: float
    ) -> None:
        self.last = 0
        self._entries = entries
        self._next = next(entries, None)
        self._listener = listener
        self._start = start
        self._start_s = self._time_s = start_s
        self._difference: BaseException | None = None

    def now(self) -> float:
        return self._time_s

    def local_time(self) -> datetime:
        return self._start + timedelta(seconds=self._time_s - self._start_s)

    def sleep(self, seconds: float) -> None:
        self._take(Kind.SLEEP)

    def wait(self, seconds: float, number: int, prompt: Prompt | None) -> Answer | None:
        data = self._take(Kind.WAIT).data
        return Answer.model_validate_json(data) if data else None

    def await_turn(self, seconds: float, turn: TurnWanted) -> bool:
        return bool(self._take(Kind.WAIT).data)

    def await_port(self, role: str, seconds: float, *, is_request: bool) -> bool:
        if is_kept := self._next and (self._next.kind, self._next.channel) == (Kind.SLEEP, role):
            self._take(Kind.SLEEP, role)
        return not is_kept

    def open(self, role: str, address: str, line: LineSettings) -> None:
        self._take(Kind.OPEN, role)

    def write(self, role: str, data: bytes) -> None:
        entry = self._take(Kind.WRITE, role)
        if entry.data != data:
            raise self._differ(
                SpeaksDifferently(
                    f"entry {entry.number}: the {role} was sent {entry.data!r}, and now {data!r}"
                )
            )

    def read(self, role: str, timeout_s: float) -> bytes:
        return self._take(Kind.READ, role).data

    def send_break(self, role: str, seconds: float) -> None:
        self._take(Kind.LINE_BREAK, role)

    def close(self, role: str) -> None:
        """Closing is not journalled."""

    def note(self, kind: Kind, channel: str, data: bytes = b"") -> int:
        entry = self._take(kind, channel)
        if entry.data != data and (found := first_difference(entry.json(), json.loads(data))):
            raise self._differ(ObservesDifferently(f"entry {entry.number}: {channel}{found}"))
        return entry.number

    def remark(self, kind: Kind, data: bytes) -> None:
        """Remarks are not compared."""

    def publish(self, event: Event) -> None:
        self._listener(self._time_s, event)

    def commit(self) -> None:
        """Where the recorded commit failed, the run stopped."""
        if self._next and self._next.kind == Kind.STOP:
            self._take(Kind.STOP)

    def shielded(self) -> AbstractContextManager[None]:
        return nullcontext()

    @property
    def is_exhausted(self) -> bool:
        """Whether every entry was asked for, just as it was recorded."""
        return self._next is None and self._difference is None

    def expect_end(self) -> None:
        if self._difference:
            raise self._difference
        if self._next:
            raise SpeaksDifferently(f"entry {self._next.number}: the recorded run went on")

    def _differ(self, difference: BaseException) -> BaseException:
        """The first difference stands, whatever the run asks for while it winds down."""
        self._difference = difference
        return difference

    def _take(self, kind: Kind, channel: str = "") -> Entry:
        if self._difference:
            raise self._difference
        entry = self._next
        if entry is None:
            raise JournalEnded
        self._next = next(self._entries, None)
        self.last, self._time_s = entry.number, entry.time_s
        if entry.kind == Kind.STOP:
            raise Stopped(entry.data.decode(), entry.channel)
        if entry.kind not in (kind, Kind.FAULT) or entry.channel != channel:
            recorded, asked = f"{entry.kind} {entry.channel}", f"{kind} {channel}"
            # With the same words on the wire, only other readings can lead a procedure elsewhere.
            differs = (
                ObservesDifferently if {entry.kind, kind} <= _OF_PROCEDURE else SpeaksDifferently
            )
            raise self._differ(
                differs(
                    f"entry {entry.number}: recorded {recorded.strip()!r}, now {asked.strip()!r}"
                )
            )
        if self._next and self._next.kind == Kind.GAP:
            raise TimeLost(self._take(Kind.GAP).json())
        if entry.kind == Kind.FAULT:
            raise PortError(entry.data.decode())
        return entry
