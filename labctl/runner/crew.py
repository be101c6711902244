"""A batch at work: a thread for each station, their shared ports, and one operator's queue."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from typing import Self

from labctl.bench import WaterPlan
from labctl.errors import InputError, LabctlError, RunStopped
from labctl.journal.arbiter import Loans, SharedPort
from labctl.journal.events import Ended, Event, Prompted, TurnEnded
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Prompt
from labctl.journal.tape import Surroundings
from labctl.methods.water.pairing import PAIRING
from labctl.records import Session
from labctl.runner.prompt_queue import PromptQueue
from labctl.runner.segment import LiveSegment
from labctl.runner.signals import stopping_on_signals
from labctl.runner.surroundings import RealSurroundings, claim_bench
from labctl.settings.plugins import find_driver
from labctl.settings.shared_ports import as_plugged, shared_ports
from labctl.simulation import Scenario
from labctl.simulation.stations import SimulatedStations, StationSeat

_LATER, _RESUME = "ask again later", "resume"
OPERATOR = ""
NOT_STARTED = "not started"
_UNPROVEN = " Its pairing is not yet proven, so tubes or cables may be crossed."
_GLANCE_S = 0.05
_ASK_AGAIN_S = 180.0

# Called with a station's name and its session's time; for the queue's prompts, with `OPERATOR`.
BatchListener = Callable[[str, float, Event], None]


@dataclass(frozen=True)
class Outcome:
    """`session` is None for a station that could not start."""

    session: str | None
    status: str
    reason: str = ""


@dataclass
class Batch:
    """`bench_s` runs from connecting to the last station's end."""

    name: str
    outcomes: dict[str, Outcome]
    bench_s: float = 0.0

    @classmethod
    def stored(cls, sessions: Sequence[Session]) -> Self:
        """The stations worked side by side, so the longest one's time is the batch's."""
        outcomes = {s.station: Outcome(s.name, s.status) for s in sessions}
        name = sessions[0].batch
        return cls(name, outcomes, max(session.bench_s for session in sessions))


class Crew:
    def __init__(
        self,
        segments: Mapping[str, LiveSegment],
        inbox: Inbox,
        listener: BatchListener,
        speed: float | None,
    ) -> None:
        self._segments = segments
        self._inbox = inbox
        self._listener = listener
        self._speed = speed
        self._headers = {station: each.history.header for station, each in segments.items()}
        self._inboxes = {station: Inbox() for station in segments}
        self._queue = PromptQueue(self._inboxes, partial(self._tell, OPERATOR, 0.0))
        self._benches = {
            station: as_plugged(
                header.settings, header.addresses if header.scenario is None else {}
            )
            for station, header in self._headers.items()
        }
        self._ports: dict[str, dict[str, SharedPort]] = {station: {} for station in segments}
        for plugs in shared_ports(self._benches):
            shared = SharedPort(find_driver(plugs[0].table.driver).announcements)
            for plug in plugs:
                self._ports[plug.station][plug.role] = shared
        self._working = set(segments)
        self._is_stopping = False
        self._simulation: SimulatedStations | None = None
        self._telling = threading.Lock()

    def carry_out(
        self, batch: Batch, on_simulation: Callable[[SimulatedStations], None] | None
    ) -> Batch:
        with self._surroundings() as outside, stopping_on_signals(self._inbox):
            if self._simulation and on_simulation:
                on_simulation(self._simulation)
            threads = [
                threading.Thread(
                    target=self._work, args=(name, each, batch), name=f"station {name}"
                )
                for name, each in outside.items()
            ]
            for thread in threads:
                thread.start()
            try:
                self._attend(threads, next(iter(outside.values())))
            finally:
                self._stop("Stopped by a fault in labctl itself.")
                for thread in threads:
                    thread.join()
        if not any(outcome.session for outcome in batch.outcomes.values()):
            station, outcome = next(iter(batch.outcomes.items()))
            raise InputError(f"Station {station}: {outcome.reason}")
        return batch

    @contextmanager
    def _surroundings(self) -> Iterator[Mapping[str, Surroundings]]:
        if any(header.scenario is None for header in self._headers.values()):
            with claim_bench(*self._benches.values()):
                yield {
                    station: RealSurroundings(self._inboxes[station], header.addresses)
                    for station, header in self._headers.items()
                }
            return
        seats = {
            station: StationSeat(
                Scenario.model_validate(header.scenario),
                header.settings,
                header.seed,
                header.equipment.weights,
                self._inboxes[station],
                len(self._segments[station].history.segments),
                self._segments[station].earlier_prompts(),
            )
            for station, header in self._headers.items()
        }
        start = next(iter(self._segments.values())).start
        self._simulation = SimulatedStations(seats, self._inbox, start, self._speed)
        self._simulation.attend_with(self._attend_queue)
        yield self._simulation.stations

    def _attend(self, threads: list[threading.Thread], clock: Surroundings) -> None:
        """A simulation attends the queue itself, in its own time, so that it repeats."""
        while alive := [thread for thread in threads if thread.is_alive()]:
            if (reason := self._inbox.take_stop()) is not None:
                self._stop(reason)
            if not self._simulation:
                self._attend_queue(clock.now())
            alive[0].join(_GLANCE_S)

    def _attend_queue(self, now: float) -> tuple[int, Mapping[str, Prompted]]:
        self._queue.attend(now, self._inbox)
        return self._queue.number, self._queue.visit

    def _stop(self, reason: str) -> None:
        self._is_stopping = True
        for inbox in self._inboxes.values():
            inbox.stop(reason)

    def _work(self, station: str, outside: Surroundings, batch: Batch) -> None:
        seat: AbstractContextManager[None] = nullcontext()
        with self._simulation.running(station) if self._simulation else seat:
            segment = first = self._segments[station]
            while True:
                outcome = batch.outcomes[station] = self._one_segment(station, segment, outside)
                batch.bench_s = max(batch.bench_s, outside.now())
                self._working.discard(station)
                self._queue.hear(station, outside.now(), Ended(outcome.status))
                if outcome.status == "complete" or not self._is_resumed(station, outcome, outside):
                    return
                try:
                    segment = _next_segment(first, outcome, outside.now())
                except LabctlError as error:
                    batch.outcomes[station] = replace(outcome, reason=str(error))
                    self._queue.hear(
                        station, outside.now(), ended := Ended(outcome.status, str(error))
                    )
                    self._tell(station, 0.0, ended)
                    return
                self._working.add(station)

    def _one_segment(self, station: str, segment: LiveSegment, outside: Surroundings) -> Outcome:
        """Whatever goes wrong is this station's outcome, and no concern of the others."""
        loans, name = Loans(self._ports[station]), segment.journal.session
        is_unproven = isinstance(segment.history.header.procedure_and_plan()[1], WaterPlan)

        def overhear(event: Event) -> None:
            nonlocal is_unproven
            is_unproven &= event != TurnEnded(PAIRING)
            self._queue.hear(station, outside.now(), event)

        try:
            segment.carry_out(
                outside,
                self._inboxes[station],
                partial(self._tell, station),
                speed=self._speed,
                loans=loans,
                overhears=overhear,
            )
        except RunStopped as stop:
            is_unproven &= not stop.reason.startswith("Stopped")
            return Outcome(name, stop.status, stop.reason + _UNPROVEN * is_unproven)
        except Exception as error:
            if not isinstance(error, LabctlError):
                logging.getLogger(__name__).exception("A fault in labctl itself")
            exists = bool(segment.history.segments)
            outcome = Outcome(
                name if exists else None, "interrupted" if exists else NOT_STARTED, str(error)
            )
            self._tell(station, 0.0, Ended(outcome.status, outcome.reason))
            return outcome
        finally:
            loans.give_back()
        return Outcome(name, "complete")

    def _is_resumed(self, station: str, outcome: Outcome, outside: Surroundings) -> bool:
        """While others work they hold the ports, so a station can be resumed only from here."""
        inbox, ask_at_s = self._inboxes[station], 0.0
        question = Prompt(text="Stopped", detail=outcome.reason, choices=(_LATER, _RESUME, "leave"))
        choice = _LATER
        while choice == _LATER and self._working and not self._is_stopping:
            if outside.now() >= ask_at_s:
                self._queue.hear(station, outside.now(), Prompted(0, question, needs_answer=True))
                ask_at_s = float("inf")
            outside.wait(1.0)
            if inbox.take_stop() is not None:
                break
            if (given := inbox.take_answer()) and given[0] == 0:
                choice, ask_at_s = given[1].choice, outside.now() + _ASK_AGAIN_S
        if choice != _RESUME:
            self._queue.hear(station, outside.now(), Ended(outcome.status))
        return choice == _RESUME

    def _tell(self, station: str, time_s: float, event: Event) -> None:
        """A front hears one thread at a time."""
        with self._telling:
            self._listener(station, time_s, event)


def _next_segment(first: LiveSegment, outcome: Outcome, elapsed_s: float) -> LiveSegment:
    now, name = first.start + timedelta(seconds=elapsed_s), first.journal.session
    if not outcome.session:
        return LiveSegment.first(first.records, name, first.history.header, now, first.reason)
    segment = LiveSegment.next(first.records, name, None, now, first.reason)
    segment.history.header = first.history.header
    return segment
