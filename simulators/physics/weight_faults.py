"""Simulates faults of the weights, the tare and the bucket, as extra grams on the load cell."""

import math
from collections.abc import Mapping

from simulators.physics.history import History, decay
from simulators.scenario.operator import WeightsScenario

# Rising air lifts a warm weight: fitted to EURAMET cg-18's table, 1.96 mg for 1 kg at 10 K.
_LIFT_G = 0.3e-3
_LIFT_POWER = 0.82
_COOLING_S = 7200.0


class WeightFaults:
    """The extra grams that the scenario's faults cause.

    `certified_g` holds the conventional masses, by marking and nominal value.
    """

    def __init__(
        self, scenario: WeightsScenario, certified_g: Mapping[tuple[str, float], float]
    ) -> None:
        self._scenario = scenario
        self._off_nominal_g = {
            marking: grams - nominal_g + scenario.errors_g.get(marking, 0.0)
            for (marking, nominal_g), grams in certified_g.items()
        }
        self._is_put_right = False
        self._tare_since_s = History(math.inf)

    def put_right(self, time: float) -> None:
        """The operator wipes the weights, reads their markings and frees the bucket."""
        self._is_put_right |= time >= self._scenario.from_s

    def follow_tare(self, time: float, grams: float) -> None:
        self._tare_since_s.add(time, time if grams else math.inf)

    def weights_g(self, time: float, weights: Mapping[str, float]) -> float:
        """For these weights, given as nominal grams by marking, as they are put on."""
        scenario = self._scenario
        kelvin = scenario.warm_k * decay(time, _COOLING_S)
        lifts_g = (
            _LIFT_G * abs(kelvin * grams / 1000) ** _LIFT_POWER for grams in weights.values()
        )
        excess_g = -math.copysign(sum(lifts_g), kelvin)
        if self._is_put_right:
            return excess_g
        if twins := scenario.swapped:
            first_g, second_g = (self._off_nominal_g.get(marking, 0.0) for marking in twins)
            excess_g += (second_g - first_g) * ((twins[0] in weights) - (twins[1] in weights))
        if time >= scenario.from_s:
            excess_g += sum(scenario.dirt_g.get(marking, 0.0) for marking in weights)
            excess_g -= scenario.touch * sum(weights.values())
        return excess_g

    def tare_g(self, time: float) -> float:
        scenario = self._scenario
        hours = max(0.0, time - self._tare_since_s.at(time)) / 3600
        shift_g = scenario.tare_shift_g if time >= scenario.from_s else 0.0
        return shift_g - scenario.tare_evaporation_g_h * hours
