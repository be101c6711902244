"""Whatever ends a run, the pump stands, and the run can be carried on."""

from itertools import count

import pytest

from benchmarks.harness.benches import calibrate
from labctl.journal.events import Live, Prompted, PumpChanged, StepBegan, Taken, Warned
from labctl.runner.replay import replay
from tests.methods.water.benches import (
    PERISTALTIC,
    PLAN,
    RAIN_E,
    STEPS,
    SYRINGE,
    assert_true_within_U,
)

TWO_RUNS = {"intensities_mm_h": [40], "runs": 2, "least_s": 100, "blank_s": 30}


def is_a_stage(event):
    return isinstance(event, Prompted | StepBegan | Taken) or event_starts_water(event)


def event_starts_water(event):
    return isinstance(event, PumpChanged) and event.running


class AbortAtEachStage:
    """Aborts at the first stage of the first pass, at the second of the next, and so on."""

    def __init__(self):
        self.passes = 0
        self.caught_pumping = 0

    def next_pass(self):
        self.passes += 1
        stages = count(1)

        def interfere(event, inbox, surroundings):
            if is_a_stage(event) and next(stages) == self.passes:
                self.caught_pumping += surroundings.pump_is_turning
                inbox.stop("Aborted.")

        return interfere


@pytest.mark.parametrize(
    ("procedure", "plan", "scenario"),
    [
        ("intensity", TWO_RUNS, RAIN_E),
        ("intensity", TWO_RUNS, SYRINGE),
        ("step-response", STEPS, RAIN_E | PERISTALTIC),
    ],
)
def test_an_abort_at_every_stage_leaves_the_pump_standing(procedure, plan, scenario):
    aborts = AbortAtEachStage()
    while (run := calibrate(procedure, plan, scenario, interfere=aborts.next_pass())).stopped:
        assert run.stopped.status == "aborted"
        assert not run.surroundings.pump_is_turning
        assert run.surroundings.flow_ml_min == 0
    assert aborts.caught_pumping >= 4


@pytest.mark.parametrize(
    ("procedure", "plan", "scenario", "counted"),
    [("intensity", TWO_RUNS, {}, "runs"), ("step-response", STEPS, SYRINGE, "repeats")],
)
def test_a_session_broken_again_and_again_finishes_and_replays(procedure, plan, scenario, counted):
    aborts = AbortAtEachStage()
    run = calibrate(procedure, plan, scenario, interfere=aborts.next_pass())
    while run.stopped:
        assert run.stopped.status == "aborted", str(run.stopped)
        run.resume(aborts.next_pass())
    assert run.points[0][counted] == 2
    assert replay(run.name, run.records).identical
    if procedure == "intensity":
        assert_true_within_U(run)


def test_a_fault_in_mid_dose_leaves_the_pump_standing():
    def fail(event, inbox, surroundings):
        if isinstance(event, Live) and surroundings.pump_is_turning:
            raise ZeroDivisionError

    run = calibrate("intensity", TWO_RUNS, interfere=fail)
    assert run.stopped.status == "interrupted"
    assert not run.surroundings.pump_is_turning


@pytest.mark.parametrize(
    ("kind", "scenario", "reason"),
    [
        ("blockage", {}, "No flow"),
        ("blockage", RAIN_E, "No flow"),
        ("leak", {}, "A leak"),
        ("leak", RAIN_E, "No flow"),
    ],
)
def test_no_flow_or_a_leak_stops_the_dose_and_the_run_is_done_again(kind, scenario, reason):
    event = {"kind": kind, "role": "pump", "step": 4, "at_s": 30, "share": 0.8}
    run = calibrate("intensity", PLAN | {"least_s": 400, "runs": 3}, scenario | {"events": [event]})
    assert reason in str(run.stopped)
    assert not run.surroundings.pump_is_turning
    began_s = max(time_s for time_s, each in run.events if isinstance(each, StepBegan))
    assert run.seconds - began_s < 300
    assert_true_within_U(run.resume())
    assert run.points[0]["runs"] == 3


@pytest.mark.parametrize("role", ["gauge", "balance", "pump"])
def test_a_restart_in_mid_dose_repeats_the_run_unaided(role):
    event = {"kind": "restart", "role": role, "step": 4, "at_s": 50}
    run = calibrate("intensity", PLAN, PERISTALTIC | {"events": [event]})
    assert "will be repeated" in run.heard(Warned)[0].text
    assert_true_within_U(run)


def test_priming_water_that_a_break_wasted_is_refilled():
    event = {"kind": "restart", "role": "balance", "step": 2, "at_s": 80}
    run = calibrate("intensity", TWO_RUNS, SYRINGE | {"events": [event]})
    assert "will be repeated" in run.heard(Warned)[0].text
    assert_true_within_U(run)
