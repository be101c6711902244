"""Carries out the tip-volume procedure at the bench."""

from typing import cast

from labctl.bench import Bench, Prompt, TipTimer, WaterRig
from procedures.tip_volume.observations import SIDES, Side, SidedRun
from procedures.tip_volume.plan import TipVolumePlan


def acquire(bench: Bench, plan: TipVolumePlan) -> None:
    rig = WaterRig(bench, plan.with_area, plan.blank_s)
    timer = TipTimer(bench, rig, plan.tipping)
    steps = plan.steps(timer.layout)
    slow_mm_h = steps[-1].dose.intensity_mm_h
    for step in rig.remaining(steps):
        if step.dose.intensity_mm_h == slow_mm_h:
            before = _side_up(bench, "Which bucket is up, ready to fill?")
            run = timer.time_tips(step)
            after = _side_up(bench, "Which bucket is up now?")
            run = SidedRun(**dict(run), up_before=before, up_after=after)
        else:
            run = timer.time_tips(step)
        timer.record(step, run)


def _side_up(bench: Bench, question: str) -> Side:
    detail = "Look without moving it. Mark the sides on the gauge, so that they keep their names."
    prompt = Prompt(text=question, detail=detail, choices=(*SIDES, "stop"))
    return cast(Side, bench.ask(prompt).choice)
