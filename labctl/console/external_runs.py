"""Shows and stops the runs that another process has started on this bench.

Their state is read from the journal.
"""

import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from labctl.console.scene import Scene
from labctl.console.workspace import Workspace
from labctl.errors import LabctlError
from labctl.journal import events
from labctl.journal.prompts import Prompt
from labctl.records import Session
from labctl.records.entries import Kind
from labctl.runner.stop_requests import request_stop

_LOOK_EVERY_S = 1.0
_SHOWN = (Kind.SEGMENT, Kind.PROMPT, Kind.WARNING, Kind.ALARM, Kind.END)
_LATEST_ENTRIES = 20_000


class ExternalRuns:
    """The runs of other processes on this bench.

    `seems_running` and `stop` never wait. `trouble` says why a Stop may not have arrived.
    """

    def __init__(self, workspace: Workspace, own: Callable[[], Collection[str]]) -> None:
        self._own = own
        self.trouble = ""
        self._workspace = workspace
        self._helpers = ThreadPoolExecutor(2, "elsewhere")
        self._looking: Future[None] | None = None
        self._looked_at = float("-inf")
        self._is_running = False
        self._seen: list[str] = []

    def seems_running(self) -> bool:
        """Whether the last check found a run. Starts the next check in the background, if due."""
        is_due = time.monotonic() > self._looked_at + _LOOK_EVERY_S
        if is_due and (self._looking is None or self._looking.done()):
            with suppress(RuntimeError):  # closed
                self._looking = self._helpers.submit(self._look)
        return self._is_running

    def stop(self) -> None:
        with suppress(RuntimeError):
            self._helpers.submit(self._stop, self._own())

    def scenes(self) -> dict[str, Scene]:
        """By station. Those last seen running stay after their end, to show how they ended."""
        self._look()
        sessions = map(self._workspace.records.load, self._seen)
        return {s.station or s.gauge_serial or s.name: self._scene(s) for s in sessions}

    def close(self) -> None:
        self._helpers.shutdown()

    def _look(self) -> None:
        names = self._running(self._own())
        if not set(names) <= set(self._seen):
            self._seen = sorted({*names, *(self._seen if self._is_running else ())})
        self._is_running, self._looked_at = bool(names), time.monotonic()
        self.trouble = self.trouble if names else ""

    def _running(self, own: Collection[str]) -> list[str]:
        return [session.name for session in self._workspace.running() if session.name not in own]

    def _stop(self, own: Collection[str]) -> None:
        try:
            for session in self._running(own):
                request_stop(self._workspace.records, session)
        except LabctlError as error:
            self.trouble = str(error)

    def _scene(self, session: Session) -> Scene:
        scene, records = Scene(), self._workspace.records
        started = events.Started(session.name, session.procedure, session.simulated)
        scene.absorb(0.0, started)
        first = max(session.entries - _LATEST_ENTRIES, 1)
        for entry in records.entries(session.name, kinds=_SHOWN, first=first):
            event: events.Event = started
            if entry.kind == Kind.PROMPT:
                event = events.Prompted(0, Prompt.model_validate_json(entry.data), False)
            elif entry.kind == Kind.WARNING:
                event = events.Warned(entry.data.decode())
            elif entry.kind == Kind.ALARM:
                alarm = events.Warned(entry.data.decode(), loud=True, is_of_pump=True)
                event = alarm if entry.data else events.PumpChanged(False)
            elif entry.kind == Kind.END:
                event = events.Ended(entry.channel, entry.data.decode())
            scene.absorb(entry.time_s, event)
        if session.status != "running" and scene.ended is None:
            reason = "Its program has ended without a word. Look whether the pump stands still."
            scene.absorb(scene.time_s, events.Ended(session.status, reason))
        return scene
