"""Runs a session on the simulated bench, with controls for tests and for training mode."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import partial

from drivers.errors import PortError
from drivers.ports import LineSettings, Port
from labctl.journal.events import Event, Live, StepBegan
from labctl.journal.gaps import LONGEST_WAIT_S
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Load, Prompt
from labctl.metrology.equipment import Weight
from labctl.settings.bench_file import BenchSettings
from labctl.simulation.assembly import build_laboratory
from labctl.simulation.clock import VirtualClock
from labctl.simulation.handling import do_chore
from labctl.simulation.operator import Operator
from labctl.simulation.ports import SimulatedPort
from simulators.agenda import Agenda
from simulators.chance import Chance
from simulators.physics.bench import LAID_OUT_S
from simulators.physics.truth import GaugeTruth
from simulators.scenario import Scenario
from simulators.scenario.mishaps import FaultKind, Incident, Role, Trouble


class SimulatedSurroundings:
    """The ports, clock and operator of a simulated bench.

    Other threads may use `speed`, `by_hand`, `put`, `standing`, `trigger` and `flow_ml_min`.
    `weights` are those at hand, if there are more than the bench file lists. A resumed session
    gives the next `segment` and its `earlier` prompts, and finds the bench as those left it. The
    stations of a batch have one `clock`, and `cables` that lead to what they share.
    """

    def __init__(
        self,
        scenario: Scenario,
        settings: BenchSettings,
        seed: int,
        inbox: Inbox,
        *,
        start: datetime,
        speed: float | None = None,
        segment: int = 0,
        weights: Sequence[Weight] = (),
        earlier: Iterable[Prompt] = (),
        clock: VirtualClock | None = None,
    ) -> None:
        self._clock = clock or VirtualClock(Agenda(), speed)
        self._agenda = self._clock.agenda
        weights = weights or settings.weights
        self.laboratory = build_laboratory(
            scenario,
            settings,
            Chance(seed, segment),
            start,
            weights,
            carries_breaks=True,
            agenda=self._agenda,
        )
        self.truth = GaugeTruth(self.laboratory.bench)
        self.operator = Operator(self.laboratory, inbox, weights)
        self.cables = self.laboratory.lines
        # Whole waits are quicker to simulate.
        self.longest_wait_s = LONGEST_WAIT_S if scenario.has_sleep else math.inf
        self._inbox = inbox
        self._by_hand = False
        self._restore(earlier)

    def now(self) -> float:
        return self._agenda.now

    def wait(self, seconds: float) -> None:
        self._clock.wait_until(self._agenda.now + seconds, self._inbox)

    def open(self, role: str, address: str, line: LineSettings) -> Port:
        name = f"{role} on {address}"
        if (cable := self.cables.get(role)) is None:
            raise PortError(f"{name}: this instrument has no simulator.")
        is_misnamed = cable.renamed and not address.startswith("usb:")
        if is_misnamed or not cable.is_plugged_in(self.now()):
            raise PortError(f"{name}: there is no such port. Check the adapter and its cable.")
        return SimulatedPort(name, cable, line, self._agenda, self._clock)

    def notice(self, event: Event) -> None:
        if isinstance(event, Live):
            return
        if isinstance(event, StepBegan):
            self.laboratory.begin_step(event.number)
        self.operator.hear(event)

    @property
    def speed(self) -> float | None:
        return self._clock.speed

    @speed.setter
    def speed(self, speed: float | None) -> None:
        self._clock.speed = speed

    @property
    def by_hand(self) -> bool:
        """Whether a person stands in for the simulated operator."""
        return self._by_hand

    @by_hand.setter
    def by_hand(self, by_hand: bool) -> None:
        if by_hand != self._by_hand:
            self._by_hand = by_hand
            self._clock.post(partial(self.operator.set_on_duty, not by_hand))

    @property
    def standing(self) -> Load:
        return self.operator.standing

    def put(self, load: Load) -> None:
        """Make this all that stands on the gauge besides its tare."""
        self._clock.post(partial(self.operator.put, load))

    @property
    def flow_ml_min(self) -> float:
        """What truly leaves the supply."""
        return self.laboratory.flow_ml_min

    @property
    def pump_is_turning(self) -> bool:
        """True of a pump that runs dry or against a blockage, too."""
        return self.laboratory.bench.flow.is_turning(self.now())

    def trigger(self, kind: Trouble, role: Role = "gauge", **details: float) -> None:
        """Cause one of a scenario's `events`; its `at_s` counts from now."""
        incident = Incident.model_validate({"kind": kind, "role": role, **details})
        self._clock.post(partial(self.laboratory.schedule, incident))

    def spoil_next(self, role: Role, kind: FaultKind) -> None:
        self.laboratory.lines[role].faults.spoil_next(kind)

    @property
    def replies(self) -> int:
        return sum(line.faults.replies for line in self.cables.values())

    @property
    def spoiled(self) -> Counter[FaultKind]:
        return sum((line.faults.spoiled for line in self.cables.values()), Counter())

    def _restore(self, earlier: Iterable[Prompt]) -> None:
        """Water pumped before the break is not put back: every dose takes a fresh zero."""
        bench, load = self.laboratory.bench, None
        for prompt in earlier:
            do_chore(bench, LAID_OUT_S, prompt)
            load = prompt.load or load
        if load:
            bench.set_weights(LAID_OUT_S, load.weights, load.position)
