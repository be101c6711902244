"""Waits for the gauge to settle: polls it until successive weighing cycles agree."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import Annotated

from pydantic import Field, PositiveFloat

from drivers.errors import NotAReading
from drivers.roles import GaugeReading
from labctl.framework.bench import Bench
from labctl.framework.plan import within
from labctl.framework.tails import Approach, Tail
from labctl.frozen import Frozen
from labctl.journal.prompts import STOP, Prompt

# The gauge's clock is not ours, so polls are this much further apart than its weighings.
_CYCLE_MARGIN = 1.01
# In pure noise 98 % of triples span less than this many times the mean turn-back.
_BAND_PER_TURN = 4.5
_TURNS_REMEMBERED = 40
_SHAKES_REMEMBERED = 10
# A slow gauge is waited for until it has this share of a band to go, in at most so many spells.
_ARRIVED = 1 / 20
_MOST_LONGER_WAITS = 4
_QUESTIONS_BEFORE_STOPPING = 5
_ROUNDING_MM = 1e-9


class Settling(Frozen):
    """When a reading has settled: `cycles` successive weighings lie within the band.

    The band is `band_mm` (two scale intervals unless given), and widens with the gauge's own
    scatter up to `widest_band_mm`. After `timeout_s` without agreement the operator is asked.
    """

    band_mm: Annotated[PositiveFloat, within(1e-4, 10)] | None = None
    widest_band_mm: Annotated[PositiveFloat, within(1e-4, 10)] = 0.15
    cycles: int = Field(3, ge=3, le=20)
    timeout_s: Annotated[PositiveFloat, within(0.01, 86_400)] = 180.0


@dataclass(frozen=True)
class Settled:
    """A settled reading of the gauge.

    `reading` is the last of the weighings that agreed: the furthest from any disturbance. `left_mm`
    is how far the gauge had yet to go by its trend, where that was tested.
    """

    reading: GaugeReading
    levels_mm: tuple[float, ...]
    left_mm: float | None = None

    @property
    def level_mm(self) -> float:
        return self.reading.level_mm


class GaugeWatch:
    """Polls the gauge once a weighing cycle. Keep one for a whole pass: it learns the scatter."""

    def __init__(self, bench: Bench, rule: Settling) -> None:
        self._bench = bench
        self._rule = rule
        self._facts = bench.setup.gauge
        self._window: deque[GaugeReading] = deque(maxlen=rule.cycles + _SHAKES_REMEMBERED)
        self._shakes: deque[bool] = deque(maxlen=_SHAKES_REMEMBERED)
        self._turns_mm: deque[float] = deque(maxlen=_TURNS_REMEMBERED)
        self._tail = Tail()
        # The first edition did not wait for a slow gauge.
        self._approach = Approach() if bench.setup.edition > 1 else None
        self._longer_waits = 0
        self._waiting_until_s = -math.inf
        self._due_s = bench.now()
        self._quickest_poll_s: float | None = None
        self._choice = ""
        self._fault = ""
        self._questions = 0

    def settle(self) -> Settled:
        """Wait for a settled reading, made only of weighings polled from now on."""
        self.forget()
        while (settled := self.next_settled()) is None:
            self.ask_to_wait_on()
        return settled

    def next_settled(self) -> Settled | None:
        """Poll at least once more, until the last cycles agree. None once the time is out."""
        polls_left = self.patience
        while polls_left:
            self.poll()
            if settled := self.settled():
                return settled
            polls_left = self.patience if self._is_waiting_longer else polls_left - 1
        return None

    def poll(self) -> GaugeReading | None:
        """Read the next weighing cycle. None, and a fresh start, if the gauge raises an alarm."""
        self._wait_until_due()
        began_s = self._bench.now()
        try:
            reading = self._bench.gauge.read()
        except NotAReading as alarm:
            self._spoil(str(alarm))
            return None
        finally:
            self._schedule(began_s)
        self._fault = ""
        self._window.append(reading)
        if self._approach:
            self._approach.follow(began_s, reading.level_mm)
        if len(levels := self._levels()) >= 3:
            first, middle, last = levels[-3:]
            self._learn_scatter(middle - first, last - middle)
            self._tail.follow(middle - first, last - middle, self.band_mm)
        self._show(reading)
        return reading

    def settled(self) -> Settled | None:
        """The latest reading, if the last cycles agree and no trend is left."""
        levels = self._levels()
        if len(levels) < self._cycles_needed or self._is_waiting_longer:
            return None
        if self._tail.left_mm > max(self._plan_band_mm / 4, self.band_mm / 8):
            return None
        steps = [after - before for before, after in pairwise(levels)]
        one_way = all(step > 0 for step in steps) or all(step < 0 for step in steps)
        # What runs one way may be a load still settling, so scatter excuses only half as much.
        band_mm = max(self._plan_band_mm, self.band_mm / 2) if one_way else self.band_mm
        if max(levels) - min(levels) > band_mm + _ROUNDING_MM:
            return None
        self._questions = 0
        if self._approach is None:
            return Settled(self._window[-1], levels)
        left_mm, time_constant_s = self._approach.remainder(self.band_mm)
        if self._waits_longer(left_mm, time_constant_s):
            return None
        self._approach.begin_anew()
        return Settled(self._window[-1], levels, left_mm)

    def forget(self) -> None:
        """Let no earlier weighing or key press count towards the next reading."""
        self._window.clear()
        self._choice = ""

    def take_choice(self) -> str:
        """The optional key pressed since the last call, if any."""
        choice, self._choice = self._choice, ""
        return choice

    def ask_to_wait_on(self) -> None:
        """Say that the reading does not settle, and return if the operator wants to go on."""
        text = f"The reading has not settled in {self._rule.timeout_s:g} s"
        self._questions += 1
        if self._questions > _QUESTIONS_BEFORE_STOPPING:
            self._bench.stop(f"{text}, {self._questions} times running. {self._trouble()}")
        self._bench.ask(Prompt(text=text, detail=self._trouble(), choices=("wait", STOP)))
        self.forget()

    @property
    def latest(self) -> GaugeReading | None:
        """The last weighing, settled or not, unless it was spoiled."""
        return self._window[-1] if self._window else None

    @property
    def due_s(self) -> float:
        """When the next poll will be made."""
        return self._due_s

    @property
    def patience(self) -> int:
        """How many polls make up the time-out."""
        return max(self._rule.cycles, round(self._rule.timeout_s / self._facts.cycle_s))

    @property
    def band_mm(self) -> float:
        scatter_mm = _BAND_PER_TURN * fmean(self._turns_mm) if self._turns_mm else 0.0
        return max(self._plan_band_mm, min(scatter_mm, self._rule.widest_band_mm))

    @property
    def _plan_band_mm(self) -> float:
        return self._rule.band_mm or 2 * self._facts.resolution_mm

    @property
    def _cycles_needed(self) -> int:
        """A shaken gauge agrees with itself by chance now and then, so it must do so for longer."""
        return self._rule.cycles + sum(self._shakes)

    @property
    def _is_waiting_longer(self) -> bool:
        return self._bench.now() < self._waiting_until_s

    def _waits_longer(self, left_mm: float, time_constant_s: float) -> bool:
        """Each spell is of a set length, so that the wait does not end on a lucky weighing."""
        arrived_mm = _ARRIVED * self._plan_band_mm
        if left_mm <= 2 * arrived_mm or self._longer_waits == _MOST_LONGER_WAITS:
            self._longer_waits = 0
            return False
        self._longer_waits += 1
        wait_s = min(time_constant_s * math.log(left_mm / arrived_mm), self._rule.timeout_s)
        self._waiting_until_s = self._bench.now() + wait_s
        return True

    def _levels(self) -> tuple[float, ...]:
        return tuple(reading.level_mm for reading in self._window)[-self._cycles_needed :]

    def _wait_until_due(self) -> None:
        while (left_s := self._due_s - self._bench.now()) > 1e-6:
            if answer := self._bench.wait(left_s):
                self._choice = answer.choice

    def _schedule(self, began_s: float) -> None:
        """A poll that needed retries may have weighed that much later, so the next waits too."""
        took_s = self._bench.now() - began_s
        delay_s = max(0.0, took_s - (self._quickest_poll_s or 0.0))
        self._due_s = began_s + delay_s + _CYCLE_MARGIN * self._facts.cycle_s
        self._quickest_poll_s = min(took_s, self._quickest_poll_s or took_s)

    def _learn_scatter(self, before_mm: float, step_mm: float) -> None:
        """Learn only from how far the trace turns back, which settling and creep never do."""
        widest_mm = max(self._rule.widest_band_mm, self._plan_band_mm)
        turns = before_mm * step_mm <= 0
        turn_mm, span_mm = sorted((abs(before_mm), abs(step_mm)))
        self._shakes.append(turns and turn_mm > widest_mm)
        if turns and span_mm <= 2 * widest_mm and not any(self._shakes):
            self._turns_mm.append(turn_mm)

    def _show(self, reading: GaugeReading) -> None:
        recent = self._levels()
        middle_mm, half_mm = (max(recent) + min(recent)) / 2, self.band_mm / 2
        if abs(reading.level_mm - middle_mm) > half_mm:
            middle_mm = reading.level_mm
        band = (middle_mm - half_mm, middle_mm + half_mm)
        self._bench.show(self._facts.level_name, reading.level_mm, "mm", band=band)

    def _spoil(self, fault: str) -> None:
        self._window.clear()
        self._fault = fault

    def _trouble(self) -> str:
        if self._fault:
            return self._fault
        return (
            f"Successive weighings must agree within {self.band_mm:.3g} mm. "
            "Look for draughts, vibration, or something touching the gauge."
        )
