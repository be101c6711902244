"""The makers' figures for the gauges that can be simulated."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class GaugeModel:
    """The data of one gauge model.

    `top_mm` is the highest level that it states; `mass_g` is what it weighs on a balance.
    """

    name: str
    area_cm2: float
    diameter_mm: float
    tolerance_mm: float
    capacity_mm: float
    top_mm: float
    decimals: int
    mass_g: float
    accu_threshold_mm: float = 0.0
    tips: bool = False

    @property
    def grams_per_mm(self) -> float:
        """Its scale: water of 1000 kg/m³ over the nominal diameter. Also millilitres per mm."""
        return math.pi * self.diameter_mm**2 / 4000


def _rain_e(area_cm2: int) -> GaugeModel:
    diameter_mm = 20 * math.sqrt(area_cm2 / math.pi)
    wraps_at_mm = 600_000 / area_cm2
    return GaugeModel(
        str(area_cm2), area_cm2, diameter_mm, 0.5, wraps_at_mm, wraps_at_mm, 3, 2800, tips=True
    )


def generic_model(area_cm2: float, capacity_mm: float | None, *, tips: bool) -> GaugeModel:
    """Of no maker. A bucket holds 30 L unless `capacity_mm` says otherwise."""
    diameter_mm = 20 * math.sqrt(area_cm2 / math.pi)
    full_mm = capacity_mm or 300_000 / area_cm2
    mass_g = 2500 if tips else 8000
    return GaugeModel(
        "generic", area_cm2, diameter_mm, 0.5, full_mm, 1.2 * full_mm, 2, mass_g, tips=tips
    )


GAUGE_MODELS = {
    model.name: model
    for model in (
        GaugeModel("L200", 200, 159.6, 0.3, 1500, 1800, 2, 16_000, accu_threshold_mm=0.05),
        GaugeModel("L400", 400, 225.7, 0.4, 750, 900, 2, 16_000, accu_threshold_mm=0.05),
        GaugeModel("S", 200, 159.6, 0.1, 400, 400, 3, 8000, accu_threshold_mm=0.03),
        _rain_e(200),
        _rain_e(400),
    )
}
