"""Runs the stations of a batch: a thread for each, with shared ports and one operator."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from datetime import timedelta
from functools import partial

from labctl.errors import InputError, LabctlError
from labctl.journal.arbiter import SharedPort, StationPorts
from labctl.journal.events import Ended, Event, Prompted, Suspected, TurnWanted
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Prompt
from labctl.journal.tape import Surroundings
from labctl.runner.batch import NOT_STARTED, OPERATOR, Batch, BatchListener, Outcome
from labctl.runner.prompt_queue import PromptQueue
from labctl.runner.segment import LiveSegment
from labctl.runner.signals import stopping_on_signals
from labctl.runner.surroundings import RealSurroundings, claim_bench
from labctl.settings.plugins import find_driver
from labctl.settings.shared_ports import as_plugged, shared_ports
from labctl.simulation import Scenario, SimulatedSurroundings
from labctl.simulation.stations import SimulatedStations, StationArguments

SimulatedBench = SimulatedSurroundings | SimulatedStations

_LATER, _RESUME = "ask again later", "resume"
_GLANCE_S = 0.05
_ASK_AGAIN_S = 180.0


class Stations:
    """The stations of a batch while they run.

    Several stations reach the operator through one queue. A single run does so directly.
    """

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
        self._is_single = OPERATOR in segments
        self._headers = {station: each.history.header for station, each in segments.items()}
        self._inboxes = {station: Inbox() if station else inbox for station in segments}
        self._queue = PromptQueue(self._inboxes, partial(self._tell, OPERATOR, 0.0))
        self._benches = {
            station: as_plugged(
                header.settings, header.addresses if header.scenario is None else {}
            )
            for station, header in self._headers.items()
        }
        self._ports: dict[str, dict[str, SharedPort]] = {station: {} for station in segments}
        for plugs in () if self._is_single else shared_ports(self._benches):
            shared = SharedPort(find_driver(plugs[0].table.driver).announcements)
            for plug in plugs:
                self._ports[plug.station][plug.role] = shared
        self._working = set(segments)
        self._is_stopping = False
        self._simulation: SimulatedStations | None = None
        self._telling = threading.Lock()

    def carry_out(
        self, batch: Batch, on_simulation: Callable[[SimulatedBench], None] | None
    ) -> Batch:
        with (
            self._surroundings(on_simulation or (lambda _: None)) as outside,
            stopping_on_signals(self._inbox),
            ThreadPoolExecutor(len(outside), "station") as threads,
        ):
            try:
                work = [threads.submit(self._work, *each, batch) for each in outside.items()]
                self._attend(work, next(iter(outside.values())))
            except BaseException:
                self._stop("Stopped by a fault in labctl itself.")
                raise
        for each in work:
            each.result()
        if not any(outcome.session for outcome in batch.outcomes.values()):
            station, outcome = next(iter(batch.outcomes.items()))
            raise InputError(f"Station {station}: {outcome.reason}")
        return batch

    @contextmanager
    def _surroundings(
        self, on_simulation: Callable[[SimulatedBench], None]
    ) -> Iterator[Mapping[str, Surroundings]]:
        """The real bench is held against other runs for as long as the block lasts."""
        if any(header.scenario is None for header in self._headers.values()):
            with claim_bench(*self._benches.values()):
                yield {
                    station: RealSurroundings(self._inboxes[station], header.addresses)
                    for station, header in self._headers.items()
                }
            return
        seats = {
            station: StationArguments(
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
        if self._is_single:
            on_simulation(alone := seats[OPERATOR].alone(start, self._speed))
            yield {OPERATOR: alone}
            return
        self._simulation = SimulatedStations(seats, self._inbox, start, self._speed)
        self._simulation.attend_with(self._attend_queue)
        on_simulation(self._simulation)
        yield self._simulation.stations

    def _attend(self, work: list[Future[None]], clock: Surroundings) -> None:
        """Pass on what the operator does. Waking so often also lets this thread take signals."""
        while wait(work, _GLANCE_S).not_done:
            if self._is_single:
                continue
            if (reason := self._inbox.take_stop()) is not None:
                self._stop(reason)
            # A simulation attends the queue itself, in its own time, so that it repeats.
            if not self._simulation:
                self._attend_queue(clock.now())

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
        """In a batch, whatever goes wrong is this station's outcome, and no concern of others."""
        station_ports, name, suspicion = (
            StationPorts(self._ports[station]),
            segment.journal.session,
            "",
        )

        def overhear(event: Event) -> None:
            nonlocal suspicion
            if self._is_single:
                if isinstance(event, TurnWanted):
                    self._inbox.grant(event)
            elif isinstance(event, Suspected):
                suspicion = event.text
            else:
                self._queue.hear(station, outside.now(), event)

        inbox, tell = self._inboxes[station], partial(self._tell, station)
        try:
            ended = segment.carry_out(
                outside,
                inbox,
                tell,
                speed=self._speed,
                station_ports=station_ports,
                overhears=overhear,
            )
        except Exception as error:
            if self._is_single:
                raise
            if not isinstance(error, LabctlError):
                logging.getLogger(__name__).exception("A fault in labctl itself")
            exists = bool(segment.history.segments)
            outcome = Outcome(
                name if exists else None, "interrupted" if exists else NOT_STARTED, str(error)
            )
            tell(0.0, Ended(outcome.status, outcome.reason))
            return outcome
        finally:
            station_ports.give_back()
        if suspicion and ended.status != "complete" and not segment.was_stopped_on_request:
            return Outcome(name, ended.status, f"{ended.reason} {suspicion}")
        return Outcome(name, ended.status, ended.reason)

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
            inbox.take_grant()  # One that came too late would end every wait at once.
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
