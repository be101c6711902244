"""Carries out the intensity procedure at the bench."""

from statistics import fmean

from labctl.bench import Bench, Flow, Provisional, WaterRig
from labctl.metrology import rise_mm
from procedures.intensity.observations import Run
from procedures.intensity.plan import IntensityPlan
from procedures.intensity.target import Target

_SAMPLES_A_MINUTE = 3
_MINUTE_S = 60.0


def acquire(bench: Bench, plan: IntensityPlan) -> None:
    rig, gauge = WaterRig(bench, plan, plan.blank_s), bench.setup.gauge
    steady_after_s = gauge.delay_s if plan.steady_after_s is None else plan.steady_after_s
    percent = plan.target_U_percent
    choose = Target(bench, plan, rig, percent).next_step if percent else None
    for step in rig.remaining(plan.steps(rig.layout), choose):
        flow = rig.deliver(step.dose, every_s=_MINUTE_S / _SAMPLES_A_MINUTE)
        minutes = _steady_minutes(flow, steady_after_s) if gauge.reports_intensity else ()
        run = Run(
            **dict(flow.delivery),
            gauge_mm_h=fmean(minutes) if minutes else None,
            minutes_mm_h=minutes,
            dose_s=step.dose.seconds,
            gauge_warnings=flow.after.warnings,
        )
        balance_mm = rig.layout.weighed_mm(flow.water_g)
        gauge_mm = rise_mm(run.gauge_start_mm, run.gauge_end_mm, gauge.wraps_at_mm)
        bench.record(
            run,
            f"{step.title}: balance {balance_mm:.3f} mm, gauge {gauge_mm:.3f} mm",
            Provisional(step.dose.intensity_mm_h, "mm/h", 100 * (gauge_mm / balance_mm - 1), "%"),
        )


def _steady_minutes(flow: Flow, steady_after_s: float) -> tuple[float, ...]:
    """The gauge's intensity over successive minutes that began once the flow was steady."""
    minutes = []
    free_from_s = flow.start.latest_s + steady_after_s
    # Polls keep time only so well; a minute may overlap the last by this much.
    leeway_s = _MINUTE_S / _SAMPLES_A_MINUTE / 4
    for sample in flow.samples:
        gauge_sample = sample.gauge
        if gauge_sample is None or gauge_sample.answered_s > flow.end.earliest_s:
            continue
        if gauge_sample.asked_s - _MINUTE_S >= free_from_s - leeway_s:
            minutes.append(gauge_sample.intensity_mm_h)
            free_from_s = gauge_sample.asked_s
    return tuple(minutes)
