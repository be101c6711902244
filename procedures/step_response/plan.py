"""The plan of a step response test, and the pulses of flow that follow from it."""

from dataclasses import dataclass

from pydantic import Field

from labctl.bench import Dose, DoseStep, Intensities, Outline, Setup, WaterLayout, WaterPlan
from labctl.errors import InputError

# The fall is timed at 37 % of the step, which must lie clear of the gauge's threshold.
_LEAST_THRESHOLDS = 4
_LEAST_CYCLES = 16


@dataclass(frozen=True)
class PulseStep(DoseStep):
    """The step for one pulse of flow.

    `phase` is the part of a weighing cycle by which this pulse is shifted.
    """

    phase: float


class StepResponsePlan(WaterPlan):
    """The plan of a step response test.

    Water flows for `hold_s`, and the gauge is followed as long again. `timing_s` is the half-width
    for the moment of the step, such as the balance's own delay. `cycle_s` replaces the gauge's
    weighing cycle for readings written down by hand.
    """

    intensities_mm_h: Intensities = (30.0,)
    repeats: int = Field(6, ge=2, le=100)
    hold_s: float = Field(240.0, ge=10, le=7200)
    timing_s: float = Field(0.5, ge=0, le=60)
    cycle_s: float | None = Field(None, ge=0, le=600)

    def steps(self, layout: WaterLayout) -> list[PulseStep]:
        return [
            PulseStep(
                f"{mm_h!r} mm/h, step {number}",
                f"{mm_h:g} mm/h, step {number} of {self.repeats}",
                2 * (self.hold_s + layout.reading_s),
                Dose(mm_h, self.hold_s),
                (number - 1) / self.repeats,
            )
            for mm_h in self.intensities_mm_h
            for number in range(1, self.repeats + 1)
        ]


def outline(plan: StepResponsePlan, setup: Setup) -> Outline:
    layout, gauge = WaterLayout.of(plan, setup), setup.gauge
    if not gauge.reports_intensity:
        raise InputError(
            f"The {gauge.model} reports no intensity, so it has no step response to time."
        )
    least_mm_h = _LEAST_THRESHOLDS * gauge.intensity_threshold_mm_h
    if (lowest_mm_h := min(plan.intensities_mm_h)) < least_mm_h:
        raise InputError(
            f"A step of {lowest_mm_h:g} mm/h is too low to time: the {gauge.model} reports no "
            f"intensity under {gauge.intensity_threshold_mm_h:g} mm/h. "
            f"Use {least_mm_h:g} mm/h or more."
        )
    least_s = max(2 * gauge.delay_s, _LEAST_CYCLES * gauge.cycle_s)
    if plan.hold_s < least_s:
        raise InputError(
            f"In hold_s = {plan.hold_s:g} the {gauge.model} cannot become steady. "
            f"Use {least_s:g} s or more."
        )
    return layout.outline(plan.steps(layout))
