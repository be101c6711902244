"""Short pumped plans, the benches that they run on, and the check against the hidden truth."""

from benchmarks.coverage_intensity import checks
from labctl.journal.events import Prompted

PLAN = {"intensities_mm_h": [20], "runs": 4, "least_s": 190, "blank_s": 60}
STEPS = {"repeats": 2, "hold_s": 120}
RAIN_E = {"gauge": {"driver": "rain-e"}}
SYRINGE = RAIN_E | {"pump": {"driver": "new-era-syringe"}}
PERISTALTIC = {"pump": {"driver": "new-era-peristaltic"}}


def assert_true_within_U(run):
    found = checks(run)
    assert found
    assert [check for check in found if abs(check.miss) > check.U] == []


def chores(run):
    return [event.prompt.chore for event in run.heard(Prompted) if event.prompt.chore]


def terms(run):
    return {line.name for line in run.result.points[0].budgets[0].lines}
