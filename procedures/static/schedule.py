"""Works out the steps of a static plan on one bench, or refuses a plan that is impossible."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import get_args

from labctl.bench import (
    Load,
    Orifice,
    Outline,
    Placer,
    Position,
    Setup,
    Step,
)
from labctl.errors import InputError
from labctl.metrology import check_weights, fewest_weights, markings_text, mass_text
from procedures.static.editions import rules_of
from procedures.static.indications import Test
from procedures.static.plan import StaticPlan
from procedures.static.substitutes import substitutes

POSITIONS: tuple[Position, ...] = get_args(Position)

_HANDLING_S = 15.0
# Less than this many scale intervals cannot be seen to arrive among the gauge's scatter.
_LIGHTEST_WEIGHT = 25


@dataclass(frozen=True)
class Placing(Step):
    """A load put on from zero and taken off again. `unloaded` is the test that the zero is for."""

    test: Test
    load: Load
    unloaded: Test = "zero"
    instead_of_g: float | None = None


@dataclass(frozen=True)
class Staircase(Step):
    """From zero up through the loads and down again, with no unloading between."""

    loads: tuple[Load, ...]

    def stairs(self) -> Iterator[tuple[Test, list[Load]]]:
        """For each reading, the loads that lead to it one weight at a time, itself last."""
        rising = [Load(), *self.loads]
        for start, end in pairwise([*rising, *rising[-2::-1]]):
            yield (
                "rising" if end.nominal_g > start.nominal_g else "falling",
                _single_moves(start, end),
            )


class Schedule:
    def __init__(self, plan: StaticPlan, setup: Setup) -> None:
        self._plan = plan
        self._setup = setup
        self._reading_s = _HANDLING_S + plan.settling.cycles * setup.gauge.cycle_s
        self._lightest_g = (
            _LIGHTEST_WEIGHT * setup.gauge.resolution_mm * Orifice(setup.gauge, "area").g_per_mm
        )
        self._loads = {grams: self._make(grams) for grams in plan.loads_g if grams}
        self.placings = [*self._preload(), *self._series(), *self._repeats(), *self._eccentric()]
        self.staircases = list(self._reversibility())
        self.checking: list[Step] = []
        if rules_of(setup).checks_bench and plan.closures:
            self.placings += self._closures()
            self.checking.append(
                Step("checks", "Checks of the bench", 2 * self._reading_s, attended=True)
            )

    def every_load(self) -> list[Load]:
        stairs = (moves for staircase in self.staircases for _, moves in staircase.stairs())
        return [placing.load for placing in self.placings] + [
            load for way in stairs for load in way
        ]

    def _preload(self) -> Iterator[Placing]:
        if self._plan.preload:
            yield self._placing("preload", "Preload", self._loads[self._plan.loads_g[-1]], "")

    def _series(self) -> Iterator[Placing]:
        """Series by series, so that the placings of one load share neither a zero nor a moment."""
        has_zero_point = self._plan.loads_g[0] == 0
        for number in range(1, self._plan.placings + 1):
            for index, load in enumerate(self._loads.values()):
                unloaded: Test = "error" if has_zero_point and index == 0 else "zero"
                count = f"{number} of {self._plan.placings}"
                yield self._placing("error", "Error of indication", load, count, unloaded)

    def _repeats(self) -> Iterator[Placing]:
        plan = self._plan
        load = self._loads[plan.repeatability_load_g or plan.lightest_from(1 / 2)]
        for number in range(plan.placings + 1, plan.repeatability_placings + 1):
            count = f"{number} of {plan.repeatability_placings}"
            yield self._placing("error", "Repeatability", load, count)

    def _eccentric(self) -> Iterator[Placing]:
        plan = self._plan
        for number in range(1, plan.eccentricity_placings + 1):
            load = self._make(plan.eccentricity_load_g or plan.lightest_from(1 / 3))
            for position in POSITIONS:
                placed = load.model_copy(update={"position": position})
                count = f"{position}, {number} of {plan.eccentricity_placings}"
                yield self._placing("eccentricity", "Eccentricity", placed, count)

    def _closures(self) -> Iterator[Placing]:
        room_g = self._plan.room_on(self._setup.gauge)
        for each in substitutes(list(self._loads.values()), self._setup, self._lightest_g, room_g):
            count = f"against {markings_text(each.load.weights)}"
            placing = self._placing("closure", "Closure", self._loads[each.instead_of_g], count)
            yield replace(placing, load=each.load, instead_of_g=each.instead_of_g)

    def _reversibility(self) -> Iterator[Staircase]:
        if self._plan.reversibility:
            loads = tuple(self._loads.values())
            seconds = 2 * len(loads) * (self._reading_s + _HANDLING_S / 2)
            yield Staircase("reversibility", "Reversibility", seconds, loads, attended=True)

    def _placing(
        self, test: Test, name: str, load: Load, count: str, unloaded: Test = "zero"
    ) -> Placing:
        key = f"{test} {load.nominal_g:.10g} g {count}".rstrip()
        title = f"{name}: {mass_text(load.nominal_g)}, {count}".rstrip(", ")
        return Placing(key, title, 2 * self._reading_s, test, load, unloaded, attended=True)

    def _make(self, grams: float) -> Load:
        weights = fewest_weights(grams, self._setup.equipment.weights)
        lightest_g = self._lightest_g
        if not weights or weights[-1].nominal_g < lightest_g:
            raise InputError(
                f"the load of {mass_text(grams)} needs a weight under {mass_text(lightest_g)}, "
                "too light to be seen arriving; use the increments procedure for small weights"
            )
        if len(weights) > Placer.MOST_WEIGHTS:
            raise InputError(
                f"the load of {mass_text(grams)} needs {len(weights)} weights, and the limit is "
                f"{Placer.MOST_WEIGHTS}; add heavier weights to the bench file"
            )
        return Load.of(weights)


def outline(plan: StaticPlan, setup: Setup) -> Outline:
    gauge = setup.gauge
    plan.require_capacity(gauge, plan.loads_g[-1])
    schedule = Schedule(plan, setup)
    loads = schedule.every_load()
    _require_bearable(plan, loads, setup)
    markings = {marking for load in loads for marking in load.weights}
    weights = [weight for weight in setup.equipment.weights if weight.marking in markings]
    check_weights(weights)
    Orifice(gauge).rim_diameter(plan.rim)
    needs = [f"Weights: {', '.join(weight.marking for weight in weights)}"]
    if tare_g := plan.tare_on(gauge):
        needs.append(f"A tare of about {mass_text(tare_g)}, not from the weight set")
    steps = [Placer.PREPARATION, *schedule.placings, *schedule.staircases, *schedule.checking]
    return Outline(steps, needs, weights)


def _require_bearable(plan: StaticPlan, loads: Sequence[Load], setup: Setup) -> None:
    """On the way down weights go on before others come off, so the top load may be passed."""
    heaviest = max(loads, key=lambda load: load.nominal_g)
    try:
        plan.require_capacity(setup.gauge, heaviest.nominal_g)
    except InputError as error:
        raise InputError(f"with {markings_text(heaviest.weights)} on, {error}") from None


def _single_moves(start: Load, end: Load) -> list[Load]:
    """The loads on the way, one weight at a time, so that `end` is reached from `start`'s side.

    Going up, weights come off before others go on; going down, they go on before others come off.
    """
    off = [marking for marking in reversed(start.weights) if marking not in end.weights]
    on = [marking for marking in end.weights if marking not in start.weights]
    standing, loads = dict(start.weights), []
    for marking in off + on if end.nominal_g > start.nominal_g else on + off:
        if standing.pop(marking, None) is None:
            standing[marking] = end.weights[marking]
        loads.append(Load(weights=dict(standing)))
    return [*loads[:-1], end]
