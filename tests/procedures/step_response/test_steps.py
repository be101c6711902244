"""The step response at the bench."""

import math

import pytest

from benchmarks.harness.benches import calibrate
from labctl.errors import InputError
from labctl.files import parse_toml
from procedures.step_response import PROCEDURE
from tests.commands import labctl
from tests.methods.water.benches import RAIN_E, STEPS, SYRINGE

RAMP_T63_S = 60 * (1 - 1 / math.e)


def assert_true_within_U(run):
    true_s = run.surroundings.truth.time_to_63_s()
    for point in run.points:
        assert abs(point["t63_s"] - true_s) <= point["U_t63_s"]


@pytest.fixture(scope="module")
def no_lag():
    return calibrate("step-response", {"hold_s": 120})


def test_the_demo_finds_the_hidden_time_and_replays(here):
    demo = labctl("demo", "step-response", "--json").json
    assert [point["direction"] for point in demo["points"]] == ["rise", "fall"]
    for point in demo["points"]:
        # Once it has died away, the demo's lag of 8 s only shifts the ramp.
        assert abs(point["t63_s"] - (RAMP_T63_S + 8)) <= point["U_t63_s"] < 5
        assert point["reference_mm_h"] == pytest.approx(30, rel=0.01)
    assert demo["value_used"] == "Intensity RT"
    assert labctl("replay", demo["session"], "--db", "labctl-demo/labctl.db").code == 0


def test_a_moving_mean_is_given_no_time_constant(no_lag):
    assert_true_within_U(no_lag)
    for point in no_lag.points:
        assert (point["first_order"], point["tau_s"], point["delay_s"]) == (
            "does not fit",
            None,
            None,
        )
    assert no_lag.result.formulas == ()


def test_the_weighing_cycle_is_in_the_budget(no_lag):
    lines = {line.name: line for line in no_lag.result.points[0].budgets[0].lines}
    assert lines["weighing cycle"].u == pytest.approx(6 / math.sqrt(12))


def test_the_repeats_meet_the_cycle_at_every_phase(no_lag):
    [repeats] = [table for table in no_lag.result.tables if table.key == "repeats"]
    rises_s = [row["t63_s"] for row in repeats.rows if row["direction"] == "rise"]
    assert 3.5 < max(rises_s) - min(rises_s) < 7
    assert no_lag.points[0]["t63_s"] == pytest.approx(RAMP_T63_S, abs=1.5)


@pytest.mark.parametrize("scenario", [RAIN_E, SYRINGE, {"faults": {"rate": 0.05}}])
def test_other_benches_find_the_truth(scenario):
    assert_true_within_U(calibrate("step-response", STEPS | {"repeats": 3}, scenario))


def test_noise_does_not_let_a_ramp_pass_for_a_lag():
    run = calibrate("step-response", STEPS | {"repeats": 4}, {"gauge": {"noise_g": 1.0}})
    assert [point["tau_s"] for point in run.points] == [None, None]
    assert run.result.warnings == ()
    assert_true_within_U(run)


def test_a_gauge_that_is_not_yet_steady_is_pointed_out():
    run = calibrate("step-response", {"repeats": 2}, {"gauge": {"lag_s": 60}})
    assert "was not steady" in run.result.warnings[0]
    assert run.points[0]["tau_s"] is None
    assert_true_within_U(run)


@pytest.mark.parametrize(
    ("plan", "why"),
    [
        ({"intensities_mm_h": [10]}, "Use 24 mm/h or more"),
        ({"intensities_mm_h": [90]}, "90 mm/h cannot be run"),
        ({"hold_s": 60}, "Use 120 s or more"),
    ],
)
def test_a_step_that_cannot_be_timed_is_refused(plan, why):
    with pytest.raises(InputError, match=why):
        calibrate("step-response", plan)


def test_the_example_plan_is_the_default():
    assert parse_toml(PROCEDURE.example("plan.toml"), PROCEDURE.plan, "plan") == PROCEDURE.plan()
