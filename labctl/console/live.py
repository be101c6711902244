"""Runs a calibration on a background thread. Pages only read its state, so none can disturb it."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Iterable

from labctl.console.alarms import PumpAlarms
from labctl.console.scene import Scene, View, overview, screen
from labctl.console.trainer import Trainer
from labctl.errors import LabctlError
from labctl.journal import events
from labctl.journal.inbox import Inbox
from labctl.runner.batch import OPERATOR, BatchListener

Work = Callable[[Inbox, BatchListener], object]


class LiveRun:
    """A single run or a batch, on its background thread.

    `key` tells its prompts from those of an earlier run, which have the same numbers. `stations`
    holds each station's scene, and `scene` is what the operator is asked. For a single run these
    are the same. In a batch `scene` has only the queue's questions, and the end of all.
    """

    def __init__(
        self, trainer: Trainer | None, alarms: PumpAlarms, stations: Iterable[str]
    ) -> None:
        self.key = secrets.token_hex(4)
        self.trainer = trainer
        self.inbox = Inbox()
        self.stations = {name: Scene() for name in stations}
        self.scene = self.stations.get(OPERATOR) or Scene()
        self.is_stopping = False
        self._alarms = alarms
        self._changes = self._calls = 0
        self._heard_at = time.monotonic()
        self._scene_lock = threading.Lock()
        self._refusal: Exception | None = None
        self._has_begun = threading.Event()
        self._has_finished = threading.Event()

    @property
    def is_batch(self) -> bool:
        return OPERATOR not in self.stations

    @property
    def version(self) -> str:
        return f"{self.key}.{self._changes}"

    @property
    def is_going(self) -> bool:
        return self.scene.ended is None and not self._has_finished.is_set()

    @property
    def scenes(self) -> list[Scene]:
        return list(self.stations.values())

    @property
    def sessions(self) -> list[str]:
        return [scene.started.session for scene in self.scenes if scene.started]

    @property
    def alarm(self) -> str:
        """The text of all alarms, including that of an earlier run's pump.

        This run may never talk to that pump.
        """
        others = (scene.other_alarm for scene in self.scenes)
        return " ".join(filter(None, (*self._alarms.sounding, *others)))

    def acknowledge(self) -> None:
        with self._scene_lock:
            for scene in self.scenes:
                scene.other_alarm = ""
            self.mark_changed()

    def begin(self, work: Work) -> None:
        """Returns once the session exists, or raises what kept it from starting."""
        threading.Thread(target=self._carry_out, args=(work,), name="run").start()
        self._has_begun.wait()
        if self._refusal:
            raise self._refusal

    def stop(self, reason: str) -> None:
        self.inbox.stop(reason)
        self.is_stopping = True
        self.mark_changed()

    def mark_changed(self) -> None:
        """Have the pages that are waiting for news answered."""
        self._changes += 1

    def join(self) -> None:
        """Wait until the run has let go of the bench and its session."""
        self._has_finished.wait()

    def view(self) -> View:
        with self._scene_lock:
            self._follow_alarms()
            if self.is_batch:
                shown = overview(self.stations, run=self) | {"question": self._calls}
            else:
                now_s = self.scene.time_s + time.monotonic() - self._heard_at
                shown = screen(self.scene, now_s, run=self)
            state = {"version": self.version, "running": self.is_going, "alarm": bool(self.alarm)}
            return shown | state

    def _follow_alarms(self) -> None:
        """After the run's end, it is the first page that may see a pump stand."""
        for scene in self.scenes:
            session = scene.started.session if scene.started else ""
            if scene.pump_alarm and not self._alarms.is_in_doubt(session):
                scene.absorb(scene.time_s, events.PumpChanged(False))

    def _carry_out(self, work: Work) -> None:
        ended = events.Ended("complete")
        try:
            work(self.inbox, self._hear)
        except Exception as error:
            ended = events.Ended("interrupted", str(error))
            self._refusal = None if self._has_begun.is_set() else error
            if not isinstance(error, LabctlError):
                logging.getLogger(__name__).exception("A fault in labctl itself")
        finally:
            if self.scene.ended is None:
                self._hear(OPERATOR, self.scene.time_s, ended)
            self._has_finished.set()
            self._has_begun.set()

    def _hear(self, station: str, time_s: float, event: events.Event) -> None:
        with self._scene_lock:
            scene = self.stations.get(station, self.scene)
            scene.absorb(time_s, event)
            if scene.started:
                self._alarms.hear(station, scene.started, event)
            if isinstance(event, events.Prompted):
                # The operator is called by the queue, and by a station that waits for a weight.
                is_for_a_weight = event.prompt.load is not None and not event.needs_answer
                self._calls += station == OPERATOR or is_for_a_weight
            self.mark_changed()
            self._heard_at = time.monotonic()
        if isinstance(event, events.Started):
            self._has_begun.set()
