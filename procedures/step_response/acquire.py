"""Carries out the step response procedure at the bench."""

from statistics import median

from labctl.bench import Bench, Flow, Provisional, WaterLayout, WaterRig
from procedures.step_response.edges import Unreadable, edges, switching
from procedures.step_response.observations import Pulse, Weighed
from procedures.step_response.plan import PulseStep, StepResponsePlan

# A poll that took this many times as long as usual was repeated, so its time is in doubt.
_SLOW_POLL = 2.0
_POLL_SLACK_S = 0.5


def acquire(bench: Bench, plan: StepResponsePlan) -> None:
    rig, cycle_s = WaterRig(bench, plan), bench.setup.gauge.cycle_s
    for step in rig.remaining(plan.steps(rig.layout)):
        bench.wait((step.phase * cycle_s - bench.now()) % cycle_s)
        flow = rig.deliver(step.dose, every_s=cycle_s, sampled_rest_s=plan.hold_s)
        _record(bench, rig.layout, step, _pulse(step, flow))


def _pulse(step: PulseStep, flow: Flow) -> Pulse:
    polls = [sample.gauge for sample in flow.samples if sample.gauge]
    usual_s = median([poll.answered_s - poll.asked_s for poll in polls] or [0.0])
    slow_s = _SLOW_POLL * usual_s + _POLL_SLACK_S
    polls = [poll for poll in polls if poll.answered_s - poll.asked_s <= slow_s]
    flowing = [sample for sample in flow.samples if sample.time_s < flow.end.earliest_s]
    return Pulse(
        intensity_mm_h=step.dose.intensity_mm_h,
        flow=Weighed(
            times_s=tuple(sample.time_s for sample in flowing),
            water_g=tuple(sample.water_g for sample in flowing),
            total_g=flow.water_g,
        ),
        times_s=tuple((poll.asked_s + poll.answered_s) / 2 for poll in polls),
        gauge_mm_h=tuple(poll.intensity_mm_h for poll in polls),
        poll_within_s=usual_s / 2,
    )


def _record(bench: Bench, layout: WaterLayout, step: PulseStep, pulse: Pulse) -> None:
    """A pulse that cannot be timed is not kept: that is better known now than at the end."""
    try:
        rise, fall = edges(pulse, switching(pulse, layout.ml_per_mm), layout.gauge.cycle_s)
    except Unreadable as why:
        bench.stop(f"{step.title} cannot be timed: {why}. If the gauge is slow, raise hold_s.")
    text = f"{step.title}: 63 % after {rise.t63_s:.0f} s rising, {fall.t63_s:.0f} s falling"
    bench.record(pulse, text, Provisional(step.dose.intensity_mm_h, "mm/h", rise.t63_s, "s"))
