"""The plan of a tip-volume calibration, and the flows that follow from it."""

import math
from typing import Self

from pydantic import Field, model_validator

from labctl.bench import (
    Outline,
    Setup,
    TipLayout,
    Tipping,
    TipStep,
    WaterLayout,
    WaterPlan,
    WaterTerms,
)
from labctl.errors import InputError

_SLOW_MM_H = 10.0
_BRISK_MM_H = 100.0
# Any nearer to the slow flow, and the way from both to zero flow is a guess.
_LEAST_BRISK_OVER_SLOW = 3.0


class TipVolumePlan(WaterPlan):
    """The plan of a tip-volume calibration.

    `tips` at a slow flow give each side. As many at a brisk one give the water lost in a swing.
    `brisk_mm_h = 0` leaves those out. `gauge` chooses among those of a table of written readings.
    """

    mm_per_tip: float | None = Field(None, ge=0.01, le=10)
    diameter_mm: float | None = Field(None, ge=36, le=1100)
    gauge: str = Field("", max_length=100)
    tips: int = Field(30, ge=6, le=1000)
    intensity_mm_h: float | None = Field(None, ge=0.01, le=10_000)
    brisk_mm_h: float | None = Field(None, ge=0, le=10_000)
    blank_s: float = Field(120.0, ge=30, le=86_400)
    tolerance_percent: float = Field(2.0, gt=0, le=100)
    tipping: Tipping = Tipping()
    terms: WaterTerms = WaterTerms()

    @model_validator(mode="after")
    def _one_orifice(self) -> Self:
        if self.area_cm2 and self.diameter_mm:
            raise ValueError("give area_cm2 or diameter_mm, not both")
        return self

    @property
    def with_area(self) -> Self:
        """The same plan, with a diameter given as the area that the water bench works with."""
        if self.diameter_mm is None:
            return self
        return self.model_copy(update={"area_cm2": area_cm2(self.diameter_mm), "diameter_mm": None})

    def steps(self, layout: TipLayout) -> list[TipStep]:
        """The brisk flow comes first: it wets the gauge, and shows a fault within minutes."""
        if self.mm_per_tip not in (None, layout.mm_per_tip):
            raise InputError(
                f"The plan is for {self.mm_per_tip:g} mm a tip, and the bench file's gauge has "
                f"mm_per_tip = {layout.mm_per_tip:g}."
            )
        if self.tipping.siphon_ml > layout.tip_ml / 2:
            raise InputError(
                "A siphon of over half a tip hides the sides. Take it out for this run."
            )
        slow = self.intensity_mm_h or layout.nearest_mm_h(_SLOW_MM_H)
        brisk = layout.nearest_mm_h(_BRISK_MM_H) if self.brisk_mm_h is None else self.brisk_mm_h
        if brisk >= _LEAST_BRISK_OVER_SLOW * slow:
            return layout.steps(brisk, self.tips) + layout.steps(slow, self.tips)
        if self.brisk_mm_h:
            raise InputError(
                f"brisk_mm_h must be at least {_LEAST_BRISK_OVER_SLOW:g} times the slow flow of "
                f"{slow:g} mm/h, or 0 to do without."
            )
        return layout.steps(slow, self.tips)


def area_cm2(diameter_mm: float) -> float:
    return math.pi * diameter_mm**2 / 400


def outline(plan: TipVolumePlan, setup: Setup) -> Outline:
    water = WaterLayout.of(plan.with_area, setup)
    return water.outline(plan.steps(TipLayout(water, plan.tipping)), plan.blank_s)
