"""The plan of an intensity calibration, and the runs that follow from it."""

import math
from typing import Any, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from labctl.bench import (
    Dose,
    DoseStep,
    Frozen,
    Intensities,
    Outline,
    Setup,
    Tipping,
    WaterLayout,
    WaterPlan,
    WaterTerms,
)
from procedures.intensity.classes import ClassKeys

# So that a pump that falls a little short still gives the least amount and the last whole minute.
_OVERRUN = 1.01
_LEAST_BAYESIAN_RUNS = 4
_USUAL_MM_H = (5.0, 20.0, 50.0)
_USUAL_RUNS = 10
LONGEST_RUN_S = 1800.0
# The part of a target's U that the u of one blank may be, at the lowest intensity.
_BLANK_SHARE = 0.35
# For the forecast: a run's ends add this many scale intervals to U, and evaporation this share.
_USUAL_INTERVALS, _USUAL_DRYING = 0.43, 0.7


class Noted(Frozen):
    """What was noted beside readings written down by hand. A run measures these itself."""

    resolution_mm: PositiveFloat | None = None
    intensity_resolution_mm_h: PositiveFloat | None = None
    balance_resolution_g: PositiveFloat | None = None
    tips: bool | None = None


class IntensityPlan(ClassKeys, WaterPlan):
    """The plan of an intensity calibration.

    `intensities_mm_h` and `runs` that are left out depend on the kind of gauge. With
    `target_U_percent`, `runs` is the most, and `steps` only a forecast.
    """

    intensities_mm_h: Intensities | None = None
    runs: int | None = Field(None, ge=2, le=1000)
    target_U_percent: float | None = Field(None, ge=0.01, le=100)
    least_mm: float = Field(1.0, gt=0, le=1000)
    least_s: float = Field(300.0, ge=10, le=86_400)
    blank_s: float = Field(300.0, ge=30, le=86_400)
    steady_after_s: float | None = Field(None, ge=0, le=86_400)
    tolerance_percent: PositiveFloat = 5.0
    curve_degree: Literal[1, 2, 3] | None = None
    scatter: Literal["paired", "independent"] = "paired"
    bayesian: bool = False
    terms: WaterTerms = WaterTerms()
    noted: Noted = Noted()
    tips: int = Field(48, ge=4, le=5000)
    tipping: Tipping = Tipping()

    @model_validator(mode="before")
    @classmethod
    def _usual_with_a_target(cls, given: Any) -> Any:
        """Short runs, which U may lengthen; and long readings, which cost less than long runs."""
        if not (isinstance(given, dict) and given.get("target_U_percent")):
            return given
        settling = given.get("settling", {})
        longer = {"settling": {"cycles": 6} | settling} if isinstance(settling, dict) else {}
        return {"least_mm": 0.5, "least_s": 185.0} | given | longer

    @model_validator(mode="after")
    def _enough_runs(self) -> Self:
        if self.most_runs < self.least_runs:
            raise ValueError(f"bayesian = true needs at least {self.least_runs} runs")
        if self.target_U_percent and (self.bayesian or self.scatter != "paired"):
            raise ValueError("target_U_percent pools the scatter: leave bayesian and scatter out")
        return self

    @property
    def evaporation_u_mm_h(self) -> float | None:
        percent = self.target_U_percent
        return percent and _BLANK_SHARE * percent / 100 * min(self.intensities)

    @property
    def intensities(self) -> tuple[float, ...]:
        """In the order of work. The first comes again at the end, so with a target the fastest."""
        listed = self.intensities_mm_h or _USUAL_MM_H
        return tuple(sorted(listed, reverse=True)) if self.target_U_percent else listed

    @property
    def most_runs(self) -> int:
        return self.runs or _USUAL_RUNS

    @property
    def least_runs(self) -> int:
        return _LEAST_BAYESIAN_RUNS if self.bayesian else 2

    def dose(self, intensity_mm_h: float) -> Dose:
        seconds = max(self.least_s, 3600 * self.least_mm / intensity_mm_h)
        return Dose(intensity_mm_h, _OVERRUN * seconds)

    def step(self, layout: WaterLayout, dose: Dose, number: int) -> DoseStep:
        of = "" if self.target_U_percent else f" of {self.most_runs}"
        return DoseStep(
            f"{dose.intensity_mm_h!r} mm/h, run {number}",
            f"{dose.intensity_mm_h:g} mm/h, run {number}{of}",
            dose.seconds + layout.rest_s + 2 * layout.reading_s,
            dose,
        )

    def steps(self, layout: WaterLayout) -> list[DoseStep]:
        """The first intensity's last run comes at the very end, to show that nothing changed."""
        runs, doses = self.most_runs, list(map(self.dose, self.intensities))
        if percent := self.target_U_percent:
            runs = self.least_runs
            doses = [self._likely_dose(layout, dose, percent / 100) for dose in doses]
        steps = [self.step(layout, dose, number) for dose in doses for number in range(1, runs + 1)]
        if layout.rules.repeats_first_intensity:
            steps.append(steps.pop(runs - 1))
        return steps

    def _likely_dose(self, layout: WaterLayout, least: Dose, target: float) -> Dose:
        """For a quiet gauge. At the lowest intensity, evaporation takes its part of U."""
        mm_h = least.intensity_mm_h
        drying = _USUAL_DRYING * min(self.intensities) / mm_h if layout.gauge.capacity_mm else 0.0
        amount_mm = (
            _USUAL_INTERVALS * layout.gauge.resolution_mm / target / math.sqrt(1 - drying**2)
        )
        dose = Dose(mm_h, min(3600 * amount_mm / mm_h, LONGEST_RUN_S))
        return dose if dose.seconds > least.seconds and layout.can_give(dose) else least


def outline(plan: IntensityPlan, setup: Setup) -> Outline:
    layout = WaterLayout.of(plan, setup)
    return layout.outline(plan.steps(layout), plan.blank_s)
