"""Keeps track of the sessions that wait on the console's bench, and of stopping their pumps."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Literal

from labctl.console.alarms import PumpAlarms
from labctl.console.workspace import Workspace
from labctl.discovery.unfinished import Unfinished, find_unfinished
from labctl.errors import InputError, LabctlError

# Each try takes the ports from the first page's live readings for a moment.
_TRY_AGAIN_S = 10.0

PumpState = Literal["being stopped", "stopped", "not reached", "in other hands"]
Waiting = tuple[Unfinished, PumpState | None]


class WaitingSessions:
    """`stop_pump` is given a station's name, and returns the alarm if the pump may still run.

    It raises `InputError` if the bench is in use.
    """

    def __init__(
        self, workspace: Workspace, alarms: PumpAlarms, stop_pump: Callable[[str], str]
    ) -> None:
        self._workspace = workspace
        self._alarms = alarms
        self._stop_pump = stop_pump
        self._helper = ThreadPoolExecutor(1, "pump stopper")
        # By seal, since a session can be resumed and crash again.
        self._tries: dict[str, Future[None]] = {}
        self._in_use: set[str] = set()
        self._tried_at: dict[str, float] = {}

    def look(self, patience_s: float = 0.0) -> list[Waiting]:
        """List the waiting sessions, and stop each pump that is not known to stand.

        Waits up to `patience_s` for the outcome of stopping them.
        """
        workspace = self._workspace
        try:
            benches = workspace.benches() if workspace.has_bench else {}
            is_trainer = workspace.simulation is not None
            found = find_unfinished(workspace.records, benches, simulation=is_trainer)
        except LabctlError:  # The first page says what is wrong with the bench file or database.
            return []
        for each in filter(self._is_due, found):
            with suppress(RuntimeError):  # The console is shutting down.
                self._tries[each.session.seal] = self._helper.submit(self._stop, each)
        wait(list(self._tries.values()), patience_s)
        return [(each, self._state(each)) for each in found]

    def close(self) -> None:
        self._helper.shutdown(cancel_futures=True)

    def _is_due(self, waiting: Unfinished) -> bool:
        seal, state = waiting.session.seal, self._state(waiting)
        if state in (None, "stopped") or (seal in self._tries and not self._tries[seal].done()):
            return False
        if state == "being stopped":
            return True
        # If this console's own run raised the alarm, that counts as the first try.
        return time.monotonic() > self._tried_at.setdefault(seal, time.monotonic()) + _TRY_AGAIN_S

    def _state(self, waiting: Unfinished) -> PumpState | None:
        seal = waiting.session.seal
        if not waiting.has_pump:
            return None
        if self._alarms.is_in_doubt(waiting.session.name):
            return "not reached"
        if seal in self._in_use:
            return "in other hands"
        # An alarm that is no longer there was lifted, because the pump was seen to stand.
        return "being stopped" if waiting.alarm and seal not in self._tried_at else "stopped"

    def _stop(self, waiting: Unfinished) -> None:
        session, where = waiting.session, f"{waiting.station}: " if waiting.station else ""
        try:
            if alarm := self._stop_pump(waiting.station):
                self._alarms.sound(session.name, session.bench, where + alarm, anew=False)
            else:
                self._alarms.lift(session.bench)
            self._in_use.discard(session.seal)
        except InputError:
            self._in_use.add(session.seal)
        self._tried_at[session.seal] = time.monotonic()
