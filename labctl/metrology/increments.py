"""Uncertainty models of the increments method, which uses small weights in place of rain.

The budgets are of type B, unless the gauge is seen to scatter more.

After DWD's first example in WMO's "Calibration of Precipitation Instruments", part 3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from labctl.metrology import weights
from labctl.metrology.equipment import Weight
from labctl.metrology.repeatability import Scatter
from labctl.uncertainty import Input, Model, Quantity, exact, normal, rectangular

_SECONDS_IN_AN_HOUR = 3600.0


@dataclass(frozen=True)
class IncrementTest:
    """What is known of the gauge before an increments test.

    Repeatability and temperature are half-widths. `scatter` is that of one reading, rounding aside.
    It counts where it exceeds the repeatability.
    """

    g_per_mm: float
    resolution_mm: float
    repeatability_mm: float
    temperature_mm: float
    scatter: Scatter | None = None

    def amount_model(self, gauge_mm: float, load: Sequence[Weight], *, from_start: bool) -> Model:
        """The error of an amount. One counted `from_start` holds that reading's rounding too."""
        inputs = {
            "gauge": exact(gauge_mm, unit="mm"),
            "resolution": rectangular(0, self.resolution_mm / 2, unit="mm"),
        }
        if from_start:
            inputs["resolution at start"] = inputs["resolution"]
        inputs["repeatability"] = self._repeatability(
            rectangular(0, self.repeatability_mm, unit="mm"), math.sqrt(1 + from_start)
        )
        inputs["temperature"] = rectangular(0, self.temperature_mm, unit="mm")

        def error(weights: Quantity, drift: Quantity, **terms: Quantity) -> dict[str, Quantity]:
            reference = (weights + drift) / self.g_per_mm
            return {"reference": reference, "error": sum(terms.values()) - reference}

        return Model("error", "mm", error, inputs | _mass(load), units={"reference": "mm"})

    def intensity_model(
        self,
        gauge_mm_h: float,
        load: Sequence[Weight],
        *,
        resolution_mm_h: float,
        window_s: float,
        duration_s: float,
        u_placing_s: float,
        values: int = 1,
    ) -> Model:
        """The error of the mean of so many `values`, while `load` was added between two placings.

        Equal steps are rounded alike, so taking the mean does not lessen the resolution's term.
        """
        inputs = {
            "gauge": exact(gauge_mm_h, unit="mm/h"),
            "resolution": rectangular(0, resolution_mm_h / 2, unit="mm/h"),
            "repeatability": self._repeatability(
                _per_hour(self.repeatability_mm, window_s),
                math.sqrt(2 / values) * _SECONDS_IN_AN_HOUR / window_s,
            ),
            "temperature": _per_hour(self.temperature_mm, duration_s),
            **_mass(load),
            "duration": normal(duration_s, math.sqrt(2) * u_placing_s, unit="s"),
        }

        def error(
            weights: Quantity, drift: Quantity, duration: Quantity, **terms: Quantity
        ) -> dict[str, Quantity]:
            reference = _SECONDS_IN_AN_HOUR * (weights + drift) / (self.g_per_mm * duration)
            return {"reference": reference, "intensity error": sum(terms.values()) - reference}

        return Model("intensity error", "mm/h", error, inputs, units={"reference": "mm/h"})

    def _repeatability(self, from_experience: Input, per_reading: float) -> Input:
        if self.scatter is None or (u := per_reading * self.scatter.s) <= from_experience.u:
            return from_experience
        return normal(0, u, dof=self.scatter.dof, unit=from_experience.unit)


def _mass(load: Sequence[Weight]) -> dict[str, Input]:
    drift = rectangular(0, sum(map(weights.drift_limit_g, load)), unit="g")
    return {"weights": weights.conventional_mass(load), "drift": drift}


def _per_hour(half_width_mm: float, seconds: float) -> Input:
    return rectangular(0, half_width_mm * _SECONDS_IN_AN_HOUR / seconds, unit="mm/h")
