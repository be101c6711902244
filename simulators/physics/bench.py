"""Simulates the physical bench: what a person can do to it, and what its instruments sense."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from simulators.chance import Chance
from simulators.physics.flow import Flow
from simulators.physics.load_cell import LoadCell
from simulators.physics.models import GaugeModel
from simulators.physics.room import Room
from simulators.physics.water import Water
from simulators.physics.weight_faults import WeightFaults
from simulators.scenario import Scenario
from simulators.scenario.mishaps import Role

OnBalance = Literal["nothing", "supply", "gauge"]

# When the bench was laid out: long enough ago for whatever stands on it to have come to rest.
LAID_OUT_S = -3600.0

_LEVERS = {"front left": 1.0, "back left": 0.4, "back right": -1.0, "front right": -0.4}


@dataclass(frozen=True)
class Hardware:
    """What the bench is built from, according to its bench file.

    `weights_g` holds the certified conventional masses, by marking and nominal value.

    `drivers` names the instrument in each role, and `options` holds its keys in the bench file.
    """

    model: GaugeModel
    cycle_s: float
    syringe_ml: float | None = None
    drivers: Mapping[Role, str] = field(default_factory=dict)
    options: Mapping[Role, Mapping[str, Any]] = field(default_factory=dict)
    weights_g: Mapping[tuple[str, float], float] = field(default_factory=dict)


class PhysicalBench:
    """The state of the bench over time.

    Changes must come in order of time; what is sensed may be asked for the recent past too.

    `on_step` hears of each sudden change of the gauge's load: its time and its grams, which are
    minus infinity for an emptying.
    """

    def __init__(self, scenario: Scenario, hardware: Hardware, chance: Chance) -> None:
        self.scenario = scenario
        self.hardware = hardware
        self.chance = chance
        self.room = Room(scenario, chance)
        self.weight_faults = WeightFaults(scenario.weights, hardware.weights_g)
        self.cell = LoadCell(scenario.gauge, hardware.model, self.weight_faults)
        self.flow = Flow(scenario, chance, pulses=hardware.syringe_ml is None)
        self.water = Water(
            scenario.water, self.room, self.flow, hardware.model, primed=chance.segment > 0
        )
        self.on_step: Callable[[float, float], None] = lambda time, grams: None
        self.weights: dict[str, float] = {}
        self.position = "centre"
        self.tare_g = 0.0
        self.on_balance: OnBalance = "gauge" if hardware.model.tips else "supply"
        self.balance_adjusted = chance.segment > 0
        self.last_move_g = 0.0
        self._check_weight_g = 0.0
        self._has_stood = False
        self._stood_again_s = -1.0
        self._weights_g = 0.0
        self._aim = 0.0
        self._hand = chance.stream("centring")
        self._balance_touched = -math.inf
        self.water.fill_supply(LAID_OUT_S, hardware.syringe_ml or scenario.water.supply_ml)

    def true_mass_g(self, weights: Mapping[str, float]) -> float:
        """The conventional mass of these weights, given as nominal grams by marking."""
        certified, errors = self.hardware.weights_g, self.scenario.weights.errors_g
        return sum(
            certified.get((marking, nominal_g), nominal_g) + errors.get(marking, 0.0)
            for marking, nominal_g in weights.items()
        )

    def set_weights(self, time: float, weights: Mapping[str, float], position: str) -> None:
        if not self.weights:
            self._aim = self.scenario.operator.off_centre * self._hand.uniform(-1, 1)
        self.weights, self.position = dict(weights), position
        self._move(
            time,
            self.tare_g,
            self.true_mass_g(weights) + self.weight_faults.weights_g(time, weights),
        )

    def set_tare(self, time: float, grams: float) -> None:
        self.weight_faults.follow_tare(time, grams)
        self._move(time, grams, self._weights_g)

    def empty_gauge(self, time: float) -> None:
        """Whatever was poured in as a tare goes too."""
        self.set_tare(time, 0.0)
        self.water.empty_gauge(time)
        self.on_step(time, -math.inf)
        self._balance_touched = time

    def refill_supply(self, time: float, grams: float | None = None) -> None:
        """Fill the syringe, or the vessel with this much water."""
        vessel_ml = grams / self.room.grams_per_ml if grams else self.scenario.water.supply_ml
        self.water.fill_supply(time, self.hardware.syringe_ml or vessel_ml)
        self._balance_touched = time

    def stand_on_balance(self, time: float, what: OnBalance) -> None:
        """Whoever stands something there a second time takes care that nothing touches it."""
        self.on_balance = what
        self._balance_touched = time
        if what == "nothing":
            self._check_weight_g = 0.0
        elif self._has_stood:
            self._stood_again_s = max(time, 0.0)
        self._has_stood |= what != "nothing"

    def set_check_weight(self, time: float, weights: Mapping[str, float]) -> None:
        """Put these on the balance's pan, beside whatever stands there."""
        self._check_weight_g = self.true_mass_g(weights)
        self._balance_touched = time

    def balance_load_g(self, time: float) -> float:
        water, load_g = self.scenario.water, self._standing_g(time) + self._check_weight_g
        if not water.faults:
            return load_g
        borne = water.size("touching tube", time, self._stood_again_s)
        gain = (1 - borne) * (1 + water.size("span shift", time))
        return gain * load_g + water.gathered("balance drift", time)

    def _standing_g(self, time: float) -> float:
        if self.on_balance == "gauge":
            solids_g = self.hardware.model.mass_g + self.tare_g + self._weights_g
            return solids_g + self.water.held_g(time) + self.water.splashed_g(time)
        is_bare = self.on_balance == "nothing" or self.hardware.syringe_ml
        return 0.0 if is_bare else self.water.supply_g(time)

    def balance_at_rest(self, time: float) -> bool:
        since = time - self.scenario.balance.settling_s
        flowing = self.flow.rate_ml_min(time) or self.flow.rate_ml_min(since)
        return self._balance_touched <= since and (self.on_balance == "nothing" or not flowing)

    def _move(self, time: float, tare_g: float, weights_g: float) -> None:
        step_g = tare_g + weights_g - self.tare_g - self._weights_g
        self.tare_g, self._weights_g, self.last_move_g = tare_g, weights_g, step_g
        self.water.preload_g = tare_g
        self.cell.bear(time, tare_g, weights_g, _LEVERS.get(self.position, self._aim))
        self.on_step(time, step_g)
        if self.on_balance == "gauge":
            self._balance_touched = time
