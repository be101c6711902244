"""Controls the bench for the console: one run or batch at a time, and a monitor between runs."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from labctl.console.alarms import PumpAlarms
from labctl.console.external_runs import ExternalRuns
from labctl.console.live import LiveRun, Work
from labctl.console.monitor import Monitor
from labctl.console.playback import errors_so_far
from labctl.console.trainer import Trainer
from labctl.console.uploads import Uploads
from labctl.console.waiting import WaitingSessions
from labctl.console.workspace import Workspace
from labctl.discovery.unfinished import stop_pump
from labctl.errors import InputError
from labctl.journal.events import Ended, Started
from labctl.records import Session
from labctl.records.searching import running
from labctl.runner.history import History
from labctl.runner.request import Request
from labctl.runner.run import own_ports, resume_batch, run_batch, sessions_by_station
from labctl.sync import sync_after_session


class Controller:
    """Starts and resumes runs, and shares the bench's ports between them and the monitor.

    `run` is the latest run that started, kept after its end for the screen to show.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.records = workspace, workspace.records
        self.external_runs = ExternalRuns(workspace, self._own_sessions)
        self.alarms = PumpAlarms()
        self.waiting = WaitingSessions(workspace, self.alarms, self._stop_pump)
        self.sync_warnings: list[str] = []
        self.run: LiveRun | None = None
        self._starting: LiveRun | None = None
        self._monitor: Monitor | None = None
        self._lock = threading.Lock()
        self.is_closed = self._is_searching = False
        self.uploads = Uploads()

    @property
    def is_running(self) -> bool:
        return self.run is not None and self.run.is_going

    @property
    def alarm(self) -> str:
        """All that someone must act on now."""
        return self.run.alarm if self.run else " ".join(self.alarms.sounding)

    def acknowledge(self) -> None:
        self.alarms.acknowledge()
        if self.run:
            self.run.acknowledge()

    def monitor(self, procedure: str = "", station: str = "") -> Monitor:
        """The current monitor of the instruments, or a new one.

        The procedure matters only to a trainer, whose bench may depend on it.
        """
        with self._lock:
            self._require_idle()
            request = replace(self.workspace.request(procedure, None, station), procedure="")
            last = self._monitor
            if last is None or not last.keep_on(request):
                self._take_bench()
                self._monitor = Monitor(request, last.trouble if last else "", self.alarms.lift)
            assert self._monitor is not None
            return self._monitor

    @contextmanager
    def lending_ports(self) -> Iterator[None]:
        """Let go of every port, and start nothing, while they are searched."""
        with self._lock:
            self._require_idle()
            if self._monitor:
                self._monitor.dismiss()
            if any(map(self.workspace.suits, running(self.workspace.records))):
                raise InputError("A run is going on in a terminal, and a search could upset it.")
            self._is_searching = True
        try:
            yield
        finally:
            self._is_searching = False

    def start(self, requests: Mapping[str, Request], trainer: Trainer | None) -> None:
        """`requests` go by station; that of a single run has no name."""
        paced = {station: _paced(request, trainer) for station, request in requests.items()}
        hold = trainer.take_hold if trainer else None
        work = partial(run_batch, paced, self.records, on_simulation=hold)
        self._launch(LiveRun(trainer, self.alarms, requests), work)

    def resume(self, name: str, reason: str, trainer: Trainer | None) -> None:
        """Carry on with the session of this name, or with all of that batch."""
        sessions = sessions_by_station(self.records, name)
        run = LiveRun(trainer, self.alarms, sessions)
        for station, session in sessions.items():
            self._require_suitable(session)
            scene = run.stations[station]
            if session.status != "complete":
                scene.recall(errors_so_far(self.records, session))
            elif run.is_batch:
                scene.absorb(0, Started(session.name, session.procedure, session.simulated))
                scene.absorb(0, Ended(session.status))
        benches = {} if trainer else self.workspace.benches()
        if not run.is_batch and own_ports(sessions[""], benches) is None:
            benches = {}  # The file has changed since, so the session keeps the ports that it had.
        work = partial(
            resume_batch,
            name,
            self.records,
            reason=reason,
            speed=trainer.speed if trainer else None,
            ports=benches,
            on_simulation=trainer.take_hold if trainer else None,
        )
        self._launch(run, work)

    def stop(self, reason: str) -> None:
        """Takes no lock, so nothing can keep it waiting."""
        for run in filter(None, (self._starting, self.run)):
            run.stop(reason)

    def close(self, reason: str) -> None:
        """Returns when the pump has been stopped and the session stored."""
        self.is_closed = True
        self.stop(reason)
        with self._lock:
            if self._monitor:
                self._monitor.dismiss()
            if self.run:
                self.run.stop(reason)
                self.run.join()
        self.waiting.close()
        self.uploads.close()
        self.external_runs.close()

    def _stop_pump(self, station: str) -> str:
        with self._lock:
            self._require_idle()
            if self._monitor:
                self._monitor.dismiss()
            return stop_pump(self.workspace.request("", None, station))

    def _own_sessions(self) -> list[str]:
        return self._starting.sessions if self._starting and self._starting.is_going else []

    def _sync_after(self, run: LiveRun) -> None:
        """A trainer leaves the laboratory's server alone."""
        run.join()
        with suppress(InputError):
            if not (self.workspace.simulation or self.is_closed):
                server = self.workspace.settings().server
                self.sync_warnings = sync_after_session(self.records, server)

    def _require_suitable(self, session: Session) -> None:
        self._require_idle()
        if not self.workspace.suits(session):
            how = "without" if self.workspace.simulation else "with"
            raise InputError(f"To resume this session, start the console {how} --simulate.")

    def _launch(self, run: LiveRun, work: Work) -> None:
        with self._lock:
            self._require_idle()
            self._starting = run
            self._take_bench()
            run.begin(work)
            self.run = run
            threading.Thread(target=self._sync_after, args=(run,), daemon=True).start()
            if run.trainer and run.scene.started:
                run.trainer.lay_out(History.load(self.records, run.scene.started.session))

    def _require_idle(self) -> None:
        if self.is_closed:
            raise InputError("The console is shutting down.")
        if self._is_searching:
            raise InputError("The ports are being searched for instruments.")
        if self.is_running:
            raise InputError("The bench is in use: a run is going on in this console.")

    def _take_bench(self) -> None:
        if self._monitor:
            self._monitor.dismiss()
        if self.run:
            self.run.join()
        self.workspace.require_free_bench()


def _paced(request: Request, trainer: Trainer | None) -> Request:
    if request.simulation and trainer:
        return replace(request, simulation=replace(request.simulation, speed=trainer.speed))
    return request
