"""Carries out a tipping bucket's intensity calibration at the bench, in steady flows."""

from labctl.bench import Bench, Outline, Setup, TipLayout, TipStep, TipTimer, WaterLayout, WaterRig
from procedures.intensity.plan import IntensityPlan

_USUAL_MM_H = (20.0, 40.0, 70.0, 100.0)


def outline(plan: IntensityPlan, setup: Setup) -> Outline:
    water = WaterLayout.of(plan, setup)
    return water.outline(_steps(plan, TipLayout(water, plan.tipping)), plan.blank_s)


def acquire(bench: Bench, plan: IntensityPlan) -> None:
    rig = WaterRig(bench, plan, plan.blank_s)
    timer = TipTimer(bench, rig, plan.tipping)
    for step in rig.remaining(_steps(plan, timer.layout)):
        timer.record(step, timer.time_tips(step))


def _steps(plan: IntensityPlan, layout: TipLayout) -> list[TipStep]:
    """Every tip is a repeat, so one run at each intensity is enough unless the plan wants more."""
    runs, steps = plan.runs or 1, []
    for mm_h in plan.intensities_mm_h or _usual_mm_h(layout):
        least = max(plan.least_mm / layout.mm_per_tip, plan.least_s / layout.tip_s(mm_h))
        steps += layout.steps(mm_h, max(plan.tips, runs * least), runs)
    return steps


def _usual_mm_h(layout: TipLayout) -> list[float]:
    """A pump or counter that cannot reach the top brings all of them down with it."""
    share = min(1.0, layout.nearest_mm_h(_USUAL_MM_H[-1]) / _USUAL_MM_H[-1])
    return sorted({layout.nearest_mm_h(float(f"{share * mm_h:.2g}")) for mm_h in _USUAL_MM_H})
