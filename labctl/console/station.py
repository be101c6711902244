"""The console's hold on its bench: one run at a time, and a glance at it between runs."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from labctl.bench import runner
from labctl.bench.inbox import Inbox
from labctl.bench.request import Request
from labctl.bench.survey import Health, Preview, preview, surveying
from labctl.bench.tape import Stopped
from labctl.console.live import LiveRun, Work
from labctl.console.trainer import Trainer
from labctl.console.workplace import Workplace
from labctl.errors import InputError
from labctl.records import Session

# Tabs share a glance this young, which leaves the bench free in between for a terminal to take.
_GLANCE_LASTS_S = 1.5


class Station:
    """`run` is the latest run that started, kept after its end for the screen to show."""

    def __init__(self, workplace: Workplace) -> None:
        self.workplace = workplace
        self.run: LiveRun | None = None
        self._starting: LiveRun | None = None
        self._bench_lock = threading.Lock()
        self._glance_inbox = Inbox()
        self._glance: tuple[float, list[Health]] | None = None
        self._is_closed = False

    @property
    def is_running(self) -> bool:
        return self.run is not None and self.run.is_going

    def glance(self) -> list[Health]:
        """Read every instrument once. Whoever else needs the bench cuts this short."""
        with self._bench():
            if self._glance is None or time.monotonic() > self._glance[0] + _GLANCE_LASTS_S:
                self._glance_inbox = Inbox()
                request = self.workplace.request("")
                if simulation := request.simulation:
                    request = replace(request, simulation=replace(simulation, speed=None))
                try:
                    with surveying(request, self._glance_inbox) as survey:
                        found = survey.look()
                except Stopped:
                    raise InputError("The instruments are busy for a moment.") from None
                self._glance = time.monotonic(), found
            return self._glance[1]

    def preview(self, request: Request) -> Preview:
        with self._bench():
            return preview(request, self.workplace.records)

    def start(self, request: Request, trainer: Trainer | None) -> None:
        if request.simulation and trainer:
            request = replace(request, simulation=replace(request.simulation, speed=trainer.speed))
        hold = trainer.take_hold if trainer else None
        work = partial(runner.run, request, self.workplace.records, on_surroundings=hold)
        self._launch(work, trainer)

    def resume(self, session: Session, reason: str, trainer: Trainer | None) -> None:
        place = self.workplace
        if not place.suits(session):
            how = "without" if place.simulation else "with"
            raise InputError(f"To resume this session, start the console {how} --simulate.")
        work = partial(
            runner.resume,
            session.name,
            place.records,
            reason=reason,
            speed=trainer.speed if trainer else None,
            ports=None if trainer else place.settings(),
            on_surroundings=trainer.take_hold if trainer else None,
        )
        self._launch(work, trainer)

    def stop(self, reason: str) -> None:
        """Takes no lock, so nothing can keep it waiting."""
        for run in filter(None, (self._starting, self.run)):
            run.stop(reason)

    def close(self, reason: str) -> None:
        """Returns when the pump has been stopped and the session stored."""
        self._is_closed = True
        self.stop(reason)
        self._glance_inbox.stop(reason)
        with self._bench_lock:
            if self.run:
                self.run.stop(reason)
                self.run.join()

    def _launch(self, work: Work, trainer: Trainer | None) -> None:
        self._glance_inbox.stop("A run is starting.")
        with self._bench():
            self._starting = run = LiveRun(trainer)
            run.begin(work)
            self.run = run
            if trainer and run.scene.started:
                trainer.weights = self.workplace.header(run.scene.started.session).equipment.weights

    @contextmanager
    def _bench(self) -> Iterator[None]:
        with self._bench_lock:
            if self._is_closed:
                raise InputError("The console is shutting down.")
            if self.is_running:
                raise InputError("The bench is in use: a run is going on in this console.")
            if self.run:
                self.run.join()
            self.workplace.require_free_bench()
            yield
