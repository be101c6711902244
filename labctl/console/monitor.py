"""Reads the instruments for the first screen, for as long as one is open.

Connecting takes seconds, so the ports are kept. They are given up as soon as nobody looks, or
any labctl waits for the bench.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from drivers.errors import InstrumentError
from labctl.discovery.survey import Health, Survey, surveying
from labctl.errors import LabctlError
from labctl.journal.inbox import Inbox
from labctl.journal.tape import Stopped
from labctl.runner.request import Request
from labctl.runner.surroundings import bench_is_awaited

_UNWATCHED_S = 5.0
_CHECK_EVERY_S = 0.5
_BETWEEN_ROUNDS_S = 1.0
# A silent instrument can take this long to give up on, while the others are not read.
_RETRY_SILENT_AFTER_S = 20.0
_SIMULATED_SPEED = 30.0


@dataclass(frozen=True)
class InstrumentStatus:
    """The latest status of one instrument, and when it was read."""

    health: Health
    made_at: float

    @property
    def age_s(self) -> float:
        return time.monotonic() - self.made_at


class Monitor:
    """Reads the instruments on a background thread, between runs.

    `trouble` says why the bench is not available. A role's entry in `statuses` is None until its
    instrument was tried. Connecting to a pump stops it, and `on_pump_stopped` is then told the
    bench's name.
    """

    def __init__(
        self, request: Request, trouble: str, on_pump_stopped: Callable[[str], None]
    ) -> None:
        assert request.settings is not None
        self.trouble = trouble
        self.survey: Survey | None = None
        self.statuses: dict[str, InstrumentStatus | None] = dict.fromkeys(
            request.settings.instruments()
        )
        self._request, self._settings = request, request.settings
        self._on_pump_stopped = on_pump_stopped
        self._inbox = Inbox()
        self._asked_at = time.monotonic()
        self._thread = threading.Thread(target=self._watch, name="monitor")
        self._thread.start()
        threading.Thread(target=self._make_way_when_due, name="monitor's minder").start()

    def keep_on(self, request: Request) -> bool:
        """Keep the monitor running. Returns False if it has ended or the bench file changed."""
        self._asked_at = time.monotonic()
        return self._thread.is_alive() and request == self._request

    def dismiss(self) -> None:
        """Stop the monitor, and wait until its ports are free."""
        self._inbox.stop("The bench is wanted.")
        self._thread.join()

    def _watch(self) -> None:
        request, pause_s = self._request, _BETWEEN_ROUNDS_S
        if request.simulation:
            hurried = replace(request.simulation, speed=_SIMULATED_SPEED)
            request, pause_s = replace(request, simulation=hurried), pause_s * _SIMULATED_SPEED
        try:
            with suppress(Stopped), surveying(request, self._inbox) as survey:
                self.survey, self.trouble = survey, ""
                while True:
                    self._look_round(survey)
                    # The pump's watchdog is fed meanwhile; the next round names any trouble.
                    with suppress(InstrumentError):
                        survey.instruments.sleep(pause_s)
        except LabctlError as error:
            self.trouble = str(error)

    def _look_round(self, survey: Survey) -> None:
        for role, last in self.statuses.items():
            if last is None or last.health.identity or last.age_s > _RETRY_SILENT_AFTER_S:
                health = survey.look_at(role)
                if role == "pump" and not health.trouble:
                    self._on_pump_stopped(self._settings.name)
                self.statuses[role] = InstrumentStatus(health, time.monotonic())

    def _make_way_when_due(self) -> None:
        while self._thread.is_alive():
            holds_ports = self.survey is not None and self._request.simulation is None
            is_unwatched = time.monotonic() > self._asked_at + _UNWATCHED_S
            if is_unwatched or (holds_ports and bench_is_awaited(self._settings)):
                self.dismiss()
            self._thread.join(_CHECK_EVERY_S)
