"""Finds the sessions that a crash or a fault has left unfinished, and stops their pumps."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from labctl.bench.instruments import PUMP_ALARM
from labctl.console.alarms import PumpAlarms
from labctl.console.workspace import Workspace
from labctl.errors import LabctlError
from labctl.records import Session, schema
from labctl.runner.history import History

_MOST_LOOKED_AT = 24


@dataclass(frozen=True)
class Waiting:
    """`pump` is None if the session uses none."""

    session: Session
    reason: str
    pump: Literal["being stopped", "stopped", "not reached"] | None


class WaitingSessions:
    """A session waits until it is resumed, or another begins on its bench.

    `stop_pump` is given a station's name, and returns why that failed, if it did.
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
        """Have each pump stopped whose state is unknown, and wait so long for the outcome."""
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
        records = self._workspace.records
        try:
            history = self._history(session)
        except LabctlError:
            return False
        is_ours = (history.header.scenario is None) == (self._workspace.simulation is None)
        if not is_ours or session.status == "running":
            return False
        (newest,) = records.newest(schema.sessions.c.bench == session.bench, limit=1)
        is_latest = newest.started <= history.segments[-1][1].start or session == records.last()
        return is_latest and (session.status == "interrupted" or bool(session.alarm))

    def _is_pump_unknown(self, session: Session) -> bool:
        history = self._history(session)
        has_pump = history.setup is not None and history.setup.pump is not None
        is_alarm_new = not self._alarms.is_in_doubt(session.name)
        return has_pump and is_alarm_new and (history.ended is None or bool(session.alarm))

    def _stop(self, session: Session, station: str) -> None:
        if trouble := self._stop_pump(station):
            where = f"{station}: " if station else ""
            self._alarms.sound(session.name, session.bench, f"{where}{PUMP_ALARM} {trouble}")

    def _waiting(self, session: Session) -> Waiting:
        history, stopping = self._history(session), self._stopping.get(session.seal)
        if history.setup is None or history.setup.pump is None:
            return Waiting(session, history.why_unfinished, None)
        if stopping and not stopping.done():
            return Waiting(session, history.why_unfinished, "being stopped")
        is_in_doubt = self._alarms.is_in_doubt(session.name) or (stopping and stopping.exception())
        return Waiting(session, history.why_unfinished, "not reached" if is_in_doubt else "stopped")

    def _load_history(self, session: Session) -> History:
        return History.load(self._workspace.records, session.name)
