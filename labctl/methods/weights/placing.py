"""Asks the operator to put weights on or take them off, and detects from the gauge when it is done.

No key has to be pressed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from labctl.framework.bench import Bench
from labctl.framework.observations import Observation, stored_as
from labctl.framework.settling import GaugeWatch, Settled
from labctl.framework.steps import Step
from labctl.journal.prompts import STOP, Chore, Load, Prompt
from labctl.methods.weights.plan import WeightsPlan
from labctl.metrology.weights import markings_text, mass_text
from labctl.results import Check

NO_LOAD = Load()

# Until a load has shown the gauge's gain, it may be this far off. Wrong weights differ by more.
_UNKNOWN_GAIN = 0.15
# What a sound gauge may stray from the gain learnt at another load or position.
_KNOWN_GAIN = 0.002
_TIMEOUTS_BEFORE_ASKING = 5
_QUESTIONS_BEFORE_STOPPING = 5


@stored_as("Prepared", by_toolkit=True)
class Prepared(Observation):
    """The operator confirmed this part of the preparation."""

    chore: Chore


@stored_as("WrongLoad", by_toolkit=True)
class WrongLoad(Observation):
    """The gauge settled at another load than the one asked for, and what the operator answered."""

    asked_g: float
    found_g: float
    answer: str


@dataclass(frozen=True)
class Placed:
    """The settled reading of a load.

    `doubted` means that the load looked wrong, and the operator said that it was right.
    """

    settled: Settled
    doubted: bool = False

    @property
    def level_mm(self) -> float:
        return self.settled.level_mm


class Placer:
    """Asks for loads and judges what arrives, by the zero last read and the gain learnt so far."""

    PREPARATION = Step("preparation", "Preparation", 120.0, attended=True)
    MOST_WEIGHTS = 10

    def __init__(self, bench: Bench, plan: WeightsPlan) -> None:
        self.zero_mm = math.nan
        self.watch = GaugeWatch(bench, plan.settling)
        self._bench = bench
        self._tare_g = plan.tare_on(bench.setup.gauge)
        self._orifice = plan.orifice_of(bench.setup.gauge)
        self._g_per_mm = self._orifice.g_per_mm
        self._failed_checks: set[str] = set()
        self._lightest_g = min(weight.nominal_g for weight in bench.setup.equipment.weights)
        self._gains: dict[float, float] = {}
        # None while nobody knows what stands on the gauge: after a break, or a wrong load.
        self._standing: Load | None = None if bench.resumed else NO_LOAD

    def prepare(self) -> None:
        """Have the gauge warmed up, levelled and given its tare. Each part takes a key."""
        detail = "Gauge and weights should have stood in this room for some hours, the gauge"
        self._confirm("warm up", "Let the gauge warm up", f"{detail} switched on.")
        self._confirm(
            "level",
            "Level the gauge",
            "Centre the bubble. Take every weight off. Nothing may touch the bucket.",
        )
        if self._tare_g:
            text = f"Put on a tare of about {mass_text(self._tare_g)}"
            detail = "Any steady mass will do, but not open water. It stays on to the end."
            self._confirm("put on tare", text, detail, self._tare_g)

    def learn(self, nominal_g: float, net_mm: float) -> None:
        """Remember what a load indicated; also for loads read before a break."""
        self._gains[nominal_g] = net_mm * self._g_per_mm / nominal_g

    def place(self, load: Load) -> Placed:
        """Ask for a load, and return its settled reading. A wrong one ends in a question."""
        if math.isnan(self.zero_mm):
            self._bench.ask(Prompt(text=_instruction(NO_LOAD, None), load=NO_LOAD))
            self._arrive(NO_LOAD, self.watch.settle().level_mm, right=True)
        if not self._gains and len(load.weights) > 1:
            # Until one weight has shown the gain, a missing small one would pass for span error.
            marking = max(load.weights, key=load.weights.__getitem__)
            self.place(Load(weights={marking: load.weights[marking]}, position=load.position))
        self._instruct(load, self._standing)
        return self._settle_under(load)

    def pass_through(self, load: Load) -> None:
        """Ask for a load on the way to another: it must be seen to arrive, but need not settle."""
        stages = self._stages(load)
        self._instruct(load, self._standing)
        self.watch.forget()
        for _ in range(self.watch.patience):
            reading = self.watch.poll()
            if reading and self._looks_like(reading.level_mm, stages) == load:
                self._standing = load
                return
            settled = self.watch.settled()
            if settled and self._looks_like(settled.level_mm, stages) is None:
                break
        self._settle_under(load)

    def keeps(self, question: Prompt, asked_g: float, found_g: float) -> bool:
        """Ask whether a reading that looks wrong is to be kept, and record the answer."""
        choices = {"choices": ("redo", "keep", STOP)}
        answer = self._bench.ask(question.model_copy(update=choices)).choice
        self._bench.record_quietly(WrongLoad(asked_g=asked_g, found_g=found_g, answer=answer))
        return answer == "keep"

    def mends(self, failed: Check, remedy: str) -> bool:
        """Tell of a failed check. True if the operator has seen to it, and wants the work redone.

        If the same check fails again, the usual way on is to keep the readings.
        """
        ways = ("keep", "redo") if failed.id in self._failed_checks else ("redo", "keep")
        self._failed_checks.add(failed.id)
        question = Prompt(
            text=f"Check failed: {failed.name}. {failed.detail}",
            detail=f"{remedy} Keep goes on, and the result will carry the failed check.",
            choices=(*ways, STOP),
            chore="check weights",
        )
        return self._bench.ask(question).choice == "redo"

    def _confirm(self, chore: Chore, text: str, detail: str, grams: float | None = None) -> None:
        load, choices = NO_LOAD if chore == "level" else None, ("done", STOP)
        self._bench.ask(
            Prompt(text=text, detail=detail, choices=choices, chore=chore, grams=grams, load=load)
        )
        self._bench.record_quietly(Prepared(chore=chore))

    def _settle_under(self, load: Load) -> Placed:
        before, doubted = self._standing, False
        for _ in range(_QUESTIONS_BEFORE_STOPPING):
            settled = self._await(load)
            right = self._looks_like(settled.level_mm, self._stages(load)) == load
            if right or self._is_vouched_for(load, settled.level_mm):
                self._arrive(load, settled.level_mm, right)
                return Placed(settled, doubted=doubted or not right)
            self._standing = None
            if before is not None and load.weights:
                # Go back first, so that the load is again approached from the side intended.
                doubted |= self.place(before).doubted
            self._instruct(load, self._standing)
        return self._bench.stop(f"The gauge keeps showing another load than {_name(load)}.")

    def _arrive(self, load: Load, level_mm: float, right: bool) -> None:
        self._standing = load
        if not load.weights:
            self.zero_mm = level_mm
        elif right and load.position == "centre":
            self.learn(load.nominal_g, level_mm - self.zero_mm)

    def _await(self, load: Load) -> Settled:
        """Wait until the gauge settles anywhere but on the way to the load, or a key is pressed."""
        stages, shown = self._stages(load), self._standing
        timeouts = 1 if self._standing is None else _TIMEOUTS_BEFORE_ASKING
        polls_left = timeouts * self.watch.patience
        self.watch.forget()
        while True:
            if (settled := self.watch.next_settled()) is None:
                self.watch.ask_to_wait_on()
                self._instruct(load, shown)
                continue
            stage = self._looks_like(settled.level_mm, stages)
            polls_left -= 1
            is_wrong = stage is None and self._standing is not None
            if stage == load or is_wrong or polls_left <= 0:
                return settled
            if self.watch.take_choice():
                polls_left = 0
                self.watch.forget()
            elif stage and shown and stage.nominal_g != shown.nominal_g:
                shown = stage
                self._instruct(load, shown)

    def _stages(self, load: Load) -> list[Load]:
        """The load, and all that may stand on the gauge while weights are moved towards it."""
        before = (self._standing or NO_LOAD).weights
        staying = {marking: grams for marking, grams in load.weights.items() if marking in before}
        moving = [item for item in (before | load.weights).items() if item[0] not in staying]
        parts = (part for size in range(len(moving) + 1) for part in combinations(moving, size))
        return [load, *(Load(weights=staying | dict(part)) for part in parts)]

    def _looks_like(self, level_mm: float, loads: Sequence[Load]) -> Load | None:
        """The nearest of the loads, if it is near enough; of equals, the first."""
        nearest = min(loads, key=lambda load: abs(self._excess_g(level_mm, load)))
        share = _KNOWN_GAIN if self._gains else _UNKNOWN_GAIN
        # Beyond the heaviest load learnt, that load's scatter grows with the gain taken from it.
        reach = max(1.0, nearest.nominal_g / max(self._gains)) if self._gains else 1.0
        scatter_g = (1 + reach) * self.watch.band_mm * self._g_per_mm
        allowed_g = max(self._lightest_g / 2, scatter_g + share * nearest.nominal_g)
        return nearest if abs(self._excess_g(level_mm, nearest)) <= allowed_g else None

    def _excess_g(self, level_mm: float, load: Load) -> float:
        """Grams beyond the load, by the gain of the nearest load learnt that is no lighter."""
        heavier = [learnt for learnt in self._gains if learnt >= load.nominal_g]
        gain = self._gains[min(heavier or [max(self._gains)])] if self._gains else 1.0
        return (level_mm - self.zero_mm) * self._g_per_mm / gain - load.nominal_g

    def _instruct(self, load: Load, standing: Load | None) -> None:
        detail = f"The gauge should then carry {_name(load)}."
        if standing != self._standing:
            detail = f"Not all there yet. {detail}"
        text = _instruction(load, standing)
        self._bench.instruct(Prompt(text=text, detail=detail, choices=("take",), load=load))

    def _is_vouched_for(self, load: Load, level_mm: float) -> bool:
        found_g = load.nominal_g + self._excess_g(level_mm, load)
        is_first = load.weights and not self._gains
        slip = self._orifice.slip(level_mm - self.zero_mm, load.nominal_g) if is_first else ""
        question = Prompt(
            text=f"Wrong load? The gauge shows {mass_text(round(found_g))}, "
            f"not {mass_text(load.nominal_g)}",
            detail=f"It should carry {_name(load)}. Keep the reading only if it does; "
            f"the result will say so.{slip}",
            load=load,
        )
        return self.keeps(question, load.nominal_g, found_g)


def _name(load: Load) -> str:
    return markings_text(load.weights) or "only the tare"


def _instruction(load: Load, standing: Load | None) -> str:
    if standing is None:
        if load.weights:
            return f"Leave exactly {_name(load)} on, {load.position}"
        return "Take off every weight; leave the tare"
    off = markings_text(marking for marking in standing.weights if marking not in load.weights)
    on = markings_text(marking for marking in load.weights if marking not in standing.weights)
    if off and on:
        return f"Take off {off}, put on {on}, {load.position}"
    return f"Take off {off}" if off else f"Put on {on}, {load.position}"
