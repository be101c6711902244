"""Finds the sessions that a crash or a fault has left unfinished, and stops their pumps."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from labctl.console.alarms import PumpAlarms
from labctl.console.workspace import Workspace
from labctl.errors import LabctlError
from labctl.records import Session, schema
from labctl.records.entries import PUMP_ALARM
from labctl.runner.history import History

_MOST_LOOKED_AT = 24
# After so many more sessions on its bench, nobody waits for one any longer.
_MOST_LATER = 5


@dataclass(frozen=True)
class Waiting:
    """An unfinished session that can be resumed.

    `pump` is None if the session uses none.
    """

    session: Session
    reason: str
    pump: Literal["being stopped", "stopped", "not reached"] | None


class WaitingSessions:
    """The unfinished sessions of this bench.

    A session waits until it is resumed, or its bench has gone on to other work. `stop_pump` is
    given a station's name, and returns why that failed, if it did.
    """

    def __init__(
        self, workspace: Workspace, alarms: PumpAlarms, stop_pump: Callable[[str], str]
    ) -> None:
        self._workspace = workspace
        self._alarms = alarms
        self._stop_pump = stop_pump
        self._helper = ThreadPoolExecutor(1, "pump stopper")
        # By seal, since a session can be resumed and crash again.
        self._stopping: dict[str, Future[None]] = {}
        self._history = lru_cache(2 * _MOST_LOOKED_AT)(self._load_history)

    def look(self, patience_s: float = 0.0) -> list[Waiting]:
        """List the waiting sessions, and stop each pump whose state is unknown.

        Waits up to `patience_s` for the outcome of stopping them.
        """
        try:
            benches = self._workspace.benches() if self._workspace.has_bench else {}
            stations = {each.name: station for station, each in benches.items()}
            found = [session for session in self._unfinished(stations) if self._waits(session)]
        except LabctlError:  # The first page says what is wrong with the bench file or database.
            return []
        for session in found:
            if session.seal not in self._stopping and self._is_pump_unknown(session):
                with suppress(RuntimeError):  # The console is shutting down.
                    work = self._helper.submit(self._stop, session, stations[session.bench])
                    self._stopping[session.seal] = work
        wait(list(self._stopping.values()), patience_s)
        return [self._waiting(session) for session in found]

    def close(self) -> None:
        self._helper.shutdown(cancel_futures=True)

    def _unfinished(self, benches: dict[str, str]) -> list[Session]:
        c = schema.sessions.c
        conditions = c.status != "complete", c.bench.in_(benches)
        return self._workspace.records.newest(*conditions, limit=_MOST_LOOKED_AT)

    def _waits(self, session: Session) -> bool:
        """One that was stopped on purpose needs no reminder, unless its pump is in doubt."""
        try:
            if session.status == "running" or not self._workspace.suits(session):
                return False
            is_wanted = session.status == "interrupted" or bool(session.alarm)
            return is_wanted and not self._is_overtaken(session)
        except LabctlError:
            return False

    def _is_overtaken(self, session: Session) -> bool:
        """Whether its bench has been used since, and its pump too if it has one."""
        records, began = self._workspace.records, self._history(session).segments[-1][1].start
        if session == records.last():
            return False
        newest = records.newest(schema.sessions.c.bench == session.bench, limit=_MOST_LATER)
        later = [each for each in newest if each.started > began]
        return len(later) == _MOST_LATER or any(
            self._workspace.suits(each) and (self._has_pump(each) or not self._has_pump(session))
            for each in later
        )

    def _has_pump(self, session: Session) -> bool:
        setup = self._history(session).setup
        return setup is not None and setup.pump is not None

    def _is_pump_unknown(self, session: Session) -> bool:
        return bool(session.alarm) and not self._alarms.is_in_doubt(session.name)

    def _stop(self, session: Session, station: str) -> None:
        if trouble := self._stop_pump(station):
            where = f"{station}: " if station else ""
            self._alarms.sound(session.name, session.bench, f"{where}{PUMP_ALARM} {trouble}")

    def _waiting(self, session: Session) -> Waiting:
        history, stopping = self._history(session), self._stopping.get(session.seal)
        if not self._has_pump(session):
            return Waiting(session, history.why_unfinished, None)
        if stopping and not stopping.done():
            return Waiting(session, history.why_unfinished, "being stopped")
        is_in_doubt = self._alarms.is_in_doubt(session.name) or (stopping and stopping.exception())
        return Waiting(session, history.why_unfinished, "not reached" if is_in_doubt else "stopped")

    def _load_history(self, session: Session) -> History:
        return History.load(self._workspace.records, session.name)
