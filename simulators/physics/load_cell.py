"""Simulates how the gauge's load cell responds to its load."""

import math
from typing import NamedTuple

from simulators.physics.history import History, decay
from simulators.physics.models import GaugeModel
from simulators.physics.weight_faults import WeightFaults
from simulators.scenario.gauge import GaugeScenario

# A move of this size takes the cell from one branch of its hysteresis loop to the other.
_REVERSAL_G = 200.0


class _Move(NamedTuple):
    """A change of load: the force that the cell tends to, and how far from it the cell was."""

    time: float
    final_g: float
    unsettled_g: float
    uncrept_g: float


class LoadCell:
    def __init__(
        self, gauge: GaugeScenario, model: GaugeModel, weight_faults: WeightFaults | None = None
    ) -> None:
        self._weight_faults = weight_faults
        self._gauge = gauge
        self._capacity_g = model.capacity_mm * model.grams_per_mm
        self._moves = History(_Move(-math.inf, 0.0, 0.0, 0.0))
        self._solids_g = 0.0
        self._felt_g = 0.0
        self._falling = 0.0

    def bear(self, time: float, tare_g: float, weights_g: float, lever: float) -> None:
        """One move. `lever` is how far off centre the weights stand, from −1 to 1."""
        gauge, last = self._gauge, self._moves.latest
        solids_g = tare_g + weights_g
        step_g = solids_g - self._solids_g
        self._falling = min(1.0, max(0.0, self._falling - step_g / _REVERSAL_G))
        # The loop closes as the last weight comes off, so rising from zero is free of it.
        hysteresis_g = gauge.hysteresis_g * self._falling * min(1.0, weights_g / _REVERSAL_G)
        felt_g = solids_g + weights_g * gauge.eccentricity * lever + hysteresis_g
        elapsed = time - last.time
        move = _Move(
            time,
            felt_g + gauge.creep * solids_g,
            last.unsettled_g * decay(elapsed, gauge.settling_s) + felt_g - self._felt_g,
            last.uncrept_g * decay(elapsed, gauge.creep_s) + gauge.creep * step_g,
        )
        self._moves.add(time, move)
        self._solids_g, self._felt_g = solids_g, felt_g

    def indication_g(self, time: float, water_g: float) -> float:
        """Free of noise, and from the true zero."""
        gauge, move = self._gauge, self._moves.at(time)
        elapsed = time - move.time
        force_g = (
            move.final_g
            - move.unsettled_g * decay(elapsed, gauge.settling_s)
            - move.uncrept_g * decay(elapsed, gauge.creep_s)
        )
        force_g += self._weight_faults.tare_g(time) if self._weight_faults else 0.0
        return self.characteristic_g(force_g + water_g) + gauge.drift_g_h * time / 3600

    def characteristic_g(self, force_g: float) -> float:
        """Span error, and a bow that is `linearity_g` at half the capacity and 0 at its ends."""
        share = force_g / self._capacity_g
        bow_g = 4 * self._gauge.linearity_g * share * (1 - share)
        return force_g * (1 + self._gauge.gain_error) + bow_g
