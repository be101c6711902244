"""Simulates a batch: several stations on one clock, and one operator who visits each in turn."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

from labctl.journal.events import Answered, Event, Prompted
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer, Prompt
from labctl.metrology.equipment import Weight
from labctl.settings.bench_file import BenchSettings
from labctl.simulation.assembly import cable
from labctl.simulation.clock import SharedClock
from labctl.simulation.operator import Operator
from labctl.simulation.surroundings import SimulatedSurroundings
from simulators.agenda import Agenda
from simulators.scenario import Scenario

_ATTEND_EVERY_S = 0.5

# Called with the time; gives the number of the queue's open prompt, and its questions by station.
Attend = Callable[[float], tuple[int, Mapping[str, Prompted]]]


class StationArguments(NamedTuple):
    """The arguments of `SimulatedSurroundings` for one station."""

    scenario: Scenario
    settings: BenchSettings
    seed: int
    weights: Sequence[Weight]
    inbox: Inbox
    segment: int
    earlier: Iterable[Prompt]

    def alone(self, start: datetime, speed: float | None) -> SimulatedSurroundings:
        """The bench of a single run, with a clock and an operator of its own."""
        return SimulatedSurroundings(**self._asdict(), start=start, speed=speed)


class _Station(SimulatedSurroundings):
    def notice(self, event: Event) -> None:
        """A question reaches the operator only through the queue."""
        if not (isinstance(event, Prompted) and event.needs_answer):
            super().notice(event)
        if isinstance(event, Answered):
            self.operator.set_on_duty(True)


class _DeferringInbox(Inbox):
    """An inbox that holds back one station's answer until the operator's whole visit is done."""

    def __init__(self, take: Callable[[int, Answer], None]) -> None:
        super().__init__()
        self._take = take

    def answer(self, prompt_number: int, answer: Answer) -> None:
        self._take(prompt_number, answer)


class SimulatedStations:
    """The simulated benches of a batch.

    Other threads may set `speed`, and `by_hand`, which leaves the questions to a person. Weights
    that a station asks for with no question go on meanwhile, as if by a second person.
    """

    def __init__(
        self,
        seats: Mapping[str, StationArguments],
        inbox: Inbox,
        start: datetime,
        speed: float | None,
    ) -> None:
        self.by_hand = False
        self._clock = SharedClock(Agenda(), speed, seats)
        self.running = self._clock.running
        self._inbox = inbox
        self.stations: dict[str, SimulatedSurroundings] = {}
        for name, seat in seats.items():
            station = _Station(**seat._asdict(), start=start, clock=self._clock)
            self.stations[name] = station
            note = _DeferringInbox(partial(self._answered, name))
            station.operator = Operator(station.laboratory, note, seat.weights)
        # The stations share the PC, so a sleep in the scenario of one befalls them all.
        longest_wait_s = min(station.longest_wait_s for station in self.stations.values())
        for each in self.stations.values():
            each.longest_wait_s = longest_wait_s
        first = next(iter(seats.values()))
        cables = cable(
            {name: station.laboratory for name, station in self.stations.items()},
            {name: seat.settings for name, seat in seats.items()},
            # Whoever resumes has uncrossed them.
            () if first.segment else first.scenario.crossed,
        )
        for name, own in cables.items():
            self.stations[name].cables = own
        self._seen_to: dict[str, tuple[Prompted, bool]] = {}
        self._answers: dict[str, Answer] = {}

    @property
    def speed(self) -> float | None:
        return self._clock.speed

    @speed.setter
    def speed(self, speed: float | None) -> None:
        self._clock.speed = speed

    def attend_with(self, attend: Attend) -> None:
        """From now on, do what the queue asks, at one station after another."""
        # First, so that a fault below ends one station and does not leave the others waiting.
        self._clock.agenda.after(_ATTEND_EVERY_S, partial(self.attend_with, attend))
        if self._clock.agenda.pc_sleeps:
            return
        number, visit = attend(self._clock.agenda.now)
        answer = None
        for name, prompted in visit.items():
            if (answer := self._see_to(name, prompted)) is None and not self.by_hand:
                break
        if answer:
            self._inbox.answer(number, answer)

    def _see_to(self, name: str, prompted: Prompted) -> Answer | None:
        """The answer, once the work at this station is done."""
        operator, seen = self.stations[name].operator, self._seen_to.get(name)
        if seen is None or seen[0] is not prompted or seen[1] != self.by_hand:
            self._seen_to[name] = prompted, self.by_hand
            self._answers.pop(name, None)
            operator.set_on_duty(False)
            operator.hear(prompted)
            operator.set_on_duty(not self.by_hand)
        return self._answers.get(name)

    def _answered(self, name: str, number: int, answer: Answer) -> None:
        self._answers[name] = answer
