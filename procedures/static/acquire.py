"""Carries out the static procedure at the bench."""

from labctl.bench import Bench, Load, Placer
from procedures.static.mending import check_and_mend
from procedures.static.plan import StaticPlan
from procedures.static.schedule import Schedule
from procedures.static.weigher import Weigher


def acquire(bench: Bench, plan: StaticPlan) -> None:
    schedule, placer = Schedule(plan, bench.setup), Placer(bench, plan)
    weigher = Weigher(bench, plan, placer)
    for _ in bench.remaining([Placer.PREPARATION]):
        placer.prepare()
        weigher.read_tare()
    weigher.recall_zero_and_gain()
    if bench.resumed:
        weigher.weigh("zero", Load())
    for placing in bench.remaining(schedule.placings):
        weigher.weigh(placing.test, placing.load, placing.instead_of_g)
        weigher.weigh(placing.unloaded, Load())
    for staircase in bench.remaining(schedule.staircases):
        for test, (*on_the_way, load) in staircase.stairs():
            for passed in on_the_way:
                placer.pass_through(passed)
            weigher.weigh(test, load)
    for _ in bench.remaining(schedule.checking):
        check_and_mend(bench, plan, placer, weigher)
