"""What a perfect calibration of the simulated gauge would find. For tests and campaigns only."""

import math

from simulators.physics.bench import PhysicalBench
from simulators.physics.history import decay
from simulators.physics.pluvio import WINDOW_S

_63_PERCENT = 1 - math.exp(-1)


class GaugeTruth:
    """The true errors of the gauge. Loads count from the tare that is now on the gauge."""

    def __init__(self, bench: PhysicalBench) -> None:
        self._bench = bench
        self._gauge = bench.scenario.gauge
        self._model = bench.hardware.model

    @property
    def rim_diameter_mm(self) -> float:
        return self._model.diameter_mm + self._gauge.rim_error_mm

    @property
    def rim_area_cm2(self) -> float:
        return math.pi * self.rim_diameter_mm**2 / 400

    def static_error_g(self, load_g: float) -> float:
        """The noise-free net error for a centred load, rising from zero, before any creep."""
        indicated, tare_g = self._bench.cell.characteristic_g, self._bench.tare_g
        return indicated(tare_g + load_g) - indicated(tare_g) - load_g

    def static_error_mm(self, load_g: float) -> float:
        return self.static_error_g(load_g) / self._model.grams_per_mm

    def rain_mm(self, load_g: float, water_kg_m3: float = 1000.0) -> float:
        """The depth over the true rim of water of this density that weighs as much as the load."""
        room = self._bench.room
        grams_per_ml = room.grams_per_ml + (water_kg_m3 - room.water_kg_m3) / 1000
        return load_g / grams_per_ml / self.rim_area_cm2 * 10

    def pumped_error_mm(
        self, amount_mm: float, intensity_mm_h: float, area_cm2: float | None = None
    ) -> float:
        """The gauge's expected amount, its own losses included, less the amount that reached it.

        Depths are volumes over `area_cm2`: that of the nominal diameter unless another is given,
        such as `rim_area_cm2`. Evaporation from a bucket is the bench's, and no error of the gauge.
        """
        ml_per_mm = self._model.grams_per_mm if area_cm2 is None else area_cm2 / 10
        volume_ml, hours = amount_mm * ml_per_mm, amount_mm / intensity_mm_h
        grams = volume_ml * self._bench.room.grams_per_ml
        if self._model.tips:
            grams *= 1 - min(1.0, volume_ml / hours / 3600 * self._gauge.tip_s / self._gauge.tip_ml)
            grams *= 1 + self._gauge.gain_error
        else:
            grams += self.static_error_g(grams)
        return grams / self._model.grams_per_mm - amount_mm

    def step_response(self, seconds: float, *, window_s: float = WINDOW_S) -> float:
        """The share of a step in the pump's flow that the intensity shows after this time.

        The gauge's own intensity is the growth over 60 s; `window_s` = 0 is the level's slope.
        Neither the threshold nor the wait for the next weighing is in it.
        """
        lag_s, since = self._gauge.lag_s, seconds - self._bench.scenario.water.fall_s
        if not window_s:
            return 1 - decay(since, lag_s) if since > 0 else 0.0

        def gathered(elapsed_s: float) -> float:
            return max(0.0, elapsed_s) - lag_s * (1 - decay(elapsed_s, lag_s))

        return (gathered(since) - gathered(since - window_s)) / window_s

    def time_to_63_s(self, *, window_s: float = WINDOW_S) -> float:
        """When `step_response` passes 1 − 1/e."""
        low, high = 0.0, self._bench.scenario.water.fall_s + window_s + self._gauge.lag_s + 1
        while high - low > 1e-6:
            middle = (low + high) / 2
            passed = self.step_response(middle, window_s=window_s) >= _63_PERCENT
            low, high = (low, middle) if passed else (middle, high)
        return high

    def settling_s(self, step_g: float | None = None) -> float:
        """How long after a move of this size, or the last, the gauge is within half an interval."""
        step_g = self._bench.last_move_g if step_g is None else step_g
        half_interval_g = self._model.grams_per_mm * 10.0**-self._model.decimals / 2
        return self._gauge.settling_s * math.log(max(1.0, abs(step_g) / half_interval_g))
