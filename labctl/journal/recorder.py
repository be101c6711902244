"""Records a live run: passes each call to the ports, clock or operator, and journals it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from functools import partial
from typing import NoReturn, TypeVar

from drivers.errors import PortError
from drivers.ports import LineSettings, Port
from labctl.errors import StorageError
from labctl.journal.arbiter import StationPorts
from labctl.journal.events import Ended, Event, Listener, PumpChanged, TurnWanted, Warned
from labctl.journal.gaps import GapWatch
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer, Prompt
from labctl.journal.tape import Stopped, Surroundings, TimeLost
from labctl.records.entries import Kind, encode
from labctl.records.journal import Journal

T = TypeVar("T")

_LONGEST_DEAF_S = 0.2
_MOST_PENDING_ENTRIES = 5_000
_INSTANT_S = 1e-9
_ASK_AGAIN_S = 0.02
# A port on the network may take this long to refuse.
_LONGEST_OPENING_S = 30.0
# A USB adapter that was knocked or has just woken is back within this time.
_AWAIT_PUMP_S, _OPEN_AGAIN_S = 10.0, 0.25


class Recorder:
    """The `Tape` of a live run, which writes the journal.

    Stores nothing before `begin_storing`, so a run that cannot start leaves no trace. A `watched`
    run commits before it shows anything. One that nobody can follow, a simulation with no waiting,
    commits once a step and holds its events back until then. A station of a batch reaches shared
    ports through `station_ports`, and the batch `overhears` its events at once.
    """

    def __init__(
        self,
        journal: Journal,
        surroundings: Surroundings,
        inbox: Inbox,
        listener: Listener,
        *,
        start: datetime,
        start_s: float,
        watched: bool,
        station_ports: StationPorts | None = None,
        overhears: Callable[[Event], None] = lambda _: None,
    ) -> None:
        self._journal = journal
        self._surroundings = surroundings
        self._inbox = inbox
        self._listener = listener
        self._start = start
        self._start_s = self._time_s = start_s
        self._offset_s = start_s - surroundings.now()
        self._watched = watched
        self._station_ports = station_ports or StationPorts({})
        self._overhears = overhears
        self._ports: dict[str, Port] = {}
        self._events: list[tuple[float, Event]] = []
        self._answers: dict[int, list[Answer]] = {}
        self._granted: TurnWanted | None = None
        self._stop_reason: str | None = None
        self._gaps = GapWatch(surroundings.now)
        self._is_shielded = False
        self.is_storing = False

    def now(self) -> float:
        return self._time_s

    def local_time(self) -> datetime:
        return self._start + timedelta(seconds=self._time_s - self._start_s)

    def sleep(self, seconds: float) -> None:
        self._station_ports.give_back("pump")
        self._pass_time(seconds, lambda: None)
        self._log(Kind.SLEEP)

    def wait(self, seconds: float, number: int, prompt: Prompt | None) -> Answer | None:
        self._station_ports.give_back()
        answer = self._pass_time(seconds, partial(self._take_answer, number, prompt))
        self._log(Kind.WAIT, "", answer.model_dump_json().encode() if answer else b"")
        return answer

    def await_turn(self, seconds: float, turn: TurnWanted) -> bool:
        self._station_ports.give_back()
        is_granted = bool(self._pass_time(seconds, lambda: self._granted is turn))
        self._log(Kind.WAIT, "", b"turn" if is_granted else b"")
        return is_granted

    def await_port(self, role: str, seconds: float, *, is_request: bool) -> bool:
        self._gaps.after_computing()
        self._attend()
        end = (now := self._surroundings.now()) + seconds
        self._station_ports.turn_to(role, now, is_request=is_request)
        while not self._station_ports.borrow(role, now):
            if now >= end:
                self._log(Kind.SLEEP, role)
                return False
            self._wait(_ASK_AGAIN_S)
            self._attend()
            now = self._surroundings.now()
        return True

    def open(self, role: str, address: str, line: LineSettings) -> None:
        opener = partial(self._open_outside, role, address, line)
        end = self._surroundings.now() + (_AWAIT_PUMP_S if self._is_shielded else 0.0)
        while True:
            self._borrow(role)
            try:
                self._ports[role] = self._station_ports.open(role, f"{role} on {address}", opener)
                return self._log(Kind.OPEN, role, address.encode())
            except PortError as error:
                if self._surroundings.now() >= end:
                    self._fail(role, error)
            self._station_ports.give_back(role)
            self._wait(_OPEN_AGAIN_S)

    def write(self, role: str, data: bytes) -> None:
        self._borrow(role, is_request=True)
        try:
            self._port(role).write(data)
        except PortError as error:
            self._fail(role, error)
        self._log(Kind.WRITE, role, data)

    def read(self, role: str, timeout_s: float) -> bytes:
        self._borrow(role)
        end = self._surroundings.now() + timeout_s
        left_s = timeout_s
        try:
            while not (data := self._port(role).read(min(left_s, _LONGEST_DEAF_S))):
                self._gaps.after_waiting(_LONGEST_DEAF_S)
                if (left_s := end - self._surroundings.now()) < _INSTANT_S or self._has_gap:
                    break
                self._attend()
        except PortError as error:
            self._fail(role, error)
        self._log(Kind.READ, role, data)
        return data

    def send_break(self, role: str, seconds: float) -> None:
        self._borrow(role, is_request=True)
        try:
            self._port(role).send_break(seconds)
        except PortError as error:
            self._fail(role, error)
        self._log(Kind.LINE_BREAK, role)

    def close(self, role: str) -> None:
        self._station_ports.give_back(role)
        if port := self._ports.pop(role, None):
            with suppress(PortError):
                port.close()

    def note(self, kind: Kind, channel: str, data: bytes = b"") -> int:
        return self._journal.append(self._time_s, kind, channel, data)

    def remark(self, kind: Kind, data: bytes) -> None:
        self.note(kind, "", data)

    def publish(self, event: Event) -> None:
        self._surroundings.notice(event)
        self._overhears(event)
        self._events.append((self._time_s, event))

    def commit(self) -> None:
        self._gaps.after_computing()
        try:
            self._store_and_tell()
        except StorageError as error:
            self._stop(f"The journal cannot be written: {error}", "interrupted")
        self._gaps.after_waiting(0.0)

    @contextmanager
    def shielded(self) -> Iterator[None]:
        self._is_shielded = True
        try:
            yield
        finally:
            self._is_shielded = False

    def begin_storing(self) -> None:
        self._journal.commit()
        self.is_storing = True
        # Nothing has been measured yet, so earlier gaps do not matter.
        self._gaps = GapWatch(self._surroundings.now)

    def end(self, status: str, reason: str = "") -> Ended:
        """Close the segment. If that cannot be stored, only what concerns safety is shown."""
        self.note(Kind.END, status, reason.encode())
        try:
            self._store_and_tell()
        except StorageError as error:
            self._events = [e for e in self._events if isinstance(e[1], Warned | PumpChanged)]
            status, reason = "interrupted", reason or f"The journal cannot be written: {error}"
        ended = Ended(status, reason)
        self._events.append((self._time_s, ended))
        self._tell()
        return ended

    def _borrow(self, role: str, *, is_request: bool = False) -> None:
        self.await_port(role, math.inf, is_request=is_request)

    def _port(self, role: str) -> Port:
        if role not in self._ports:
            raise PortError(f"{role}: the port is not open.")
        return self._ports[role]

    def _open_outside(self, role: str, address: str, line: LineSettings) -> Port:
        try:
            return self._surroundings.open(role, address, line)
        finally:
            self._gaps.after_waiting(_LONGEST_OPENING_S)

    def _wait(self, seconds: float) -> None:
        self._surroundings.wait(seconds)
        self._gaps.after_waiting(seconds)

    @property
    def _has_gap(self) -> bool:
        """Whether a gap is to break the run off now. One behind the shield does so afterwards."""
        return self._gaps.has_gap and self.is_storing and not self._is_shielded

    def _log(self, kind: Kind, channel: str = "", data: bytes = b"") -> None:
        """Journal the outcome of a call. After a gap it is kept, but never reaches the caller."""
        self._gaps.after_waiting(0.0)
        self._append(kind, channel, data)
        if self._has_gap:
            gap_s = self._gaps.take_gap_s()
            self.note(Kind.GAP, "", encode(gap_s))
            raise TimeLost(gap_s)

    def _append(self, kind: Kind, channel: str, data: bytes) -> None:
        self._time_s = max(self._time_s, self._surroundings.now() + self._offset_s)
        self.note(kind, channel, data)

    def _fail(self, role: str, error: PortError) -> NoReturn:
        self._log(Kind.FAULT, role, str(error).encode(errors="replace"))
        raise error

    def _stop(self, reason: str, status: str) -> NoReturn:
        self._append(Kind.STOP, status, reason.encode(errors="replace"))
        raise Stopped(reason, status, is_requested=status == "aborted")

    def _attend(self) -> None:
        """Before anything that takes time: heed the inbox, and show what is waiting."""
        if not self._inbox.is_empty():
            self._stop_reason = self._inbox.take_stop() or self._stop_reason
            self._granted = self._inbox.take_grant() or self._granted
            while taken := self._inbox.take_answer():
                self._answers.setdefault(taken[0], []).append(taken[1])
        if self._is_shielded:
            return
        if self._stop_reason is not None:
            self._stop(self._stop_reason, "aborted")
        if (self._watched and self._events) or len(self._journal.pending) > _MOST_PENDING_ENTRIES:
            self.commit()

    def _take_answer(self, number: int, prompt: Prompt | None) -> Answer | None:
        if not (prompt and self._answers):
            return None
        offered, self._answers = self._answers.get(number, []), {}
        return next(filter(prompt.accepts, offered), None)

    def _pass_time(self, seconds: float, look: Callable[[], T | None]) -> T | None:
        """Ends early with what `look` finds."""
        end = self._time_s - self._offset_s + seconds
        self._gaps.after_computing()
        while True:
            self._attend()
            if self._has_gap:
                return None
            if found := look():
                return found
            if (left_s := end - self._surroundings.now()) < _INSTANT_S:
                return None
            self._wait(min(left_s, self._surroundings.longest_wait_s))

    def _store_and_tell(self) -> None:
        if self.is_storing:
            self._journal.commit()
        self._tell()

    def _tell(self) -> None:
        events, self._events = self._events, []
        for time_s, event in events:
            self._listener(time_s, event)


def local_now() -> datetime:
    return datetime.now().astimezone()
