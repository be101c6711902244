"""A faulty bench is found out, and a faulty gauge is not taken for one."""

import pytest
from pytest import approx

from benchmarks.harness.benches import calibrate
from labctl.journal.events import Prompted
from labctl.runner.replay import replay
from simulators.physics.load_cell import LoadCell
from tests.commands import labctl

THIRD = "10 g no. 3"
SECONDS_IN_0_1_0 = 17.2 * 60


def checks(run):
    return {check.name: check for check in run.result.checks}


def questions(run):
    return [each.prompt.text for each in run.heard(Prompted) if "redo" in each.prompt.choices]


def is_right(run):
    truth = run.surroundings.truth
    return len(run.points) == 10 and all(
        abs(point["error_mm"] - truth.static_error_mm(point["nominal_g"])) <= 1.5 * point["U_mm"]
        for point in run.points
    )


def all_passed(run):
    return all(check.passed for check in run.result.checks)


def test_the_default_plan_makes_every_check_in_little_time():
    run = calibrate("increments")
    assert all_passed(run) and len(checks(run)) == 6 and not questions(run)
    assert [abs(each.deviation_g) < each.limit_g < 1 for each in run.result.controls] == [True] * 10
    assert run.seconds <= 1.15 * SECONDS_IN_0_1_0


def test_a_wrong_weight_is_weighed_alone_and_named():
    run = calibrate("increments", scenario={"weights": {"errors_g": {THIRD: -1.5}}})
    assert [name for name, check in checks(run).items() if not check.passed] == ["weights"]
    assert f"The suspect is {THIRD}." in checks(run)["weights"].detail
    (control,) = run.result.controls
    assert control.deviation_g == approx(-1.5, abs=0.4)


@pytest.mark.parametrize(
    ("scenario", "name"),
    [
        ({"weights": {"dirt_g": {THIRD: 2}}}, "weights"),
        ({"weights": {"tare_shift_g": 4, "from_s": 640}}, "tare"),
        ({"weights": {"tare_shift_g": 1.6, "from_s": 640}}, "steadiness"),
        ({"weights": {"touch": 0.04, "from_s": 760}}, "steadiness"),
        ({"weights": {"touch": 0.1, "from_s": 850}}, "steadiness"),
        ({"gauge": {"settling_s": 25}}, "settling"),
        ({"gauge": {"settling_s": 60, "noise_g": 0.5}}, "settling"),
    ],
)
def test_what_can_be_mended_is_mended_and_done_again(scenario, name):
    run = calibrate("increments", scenario=scenario)
    assert any(text.startswith(f"Check failed: {name}.") for text in questions(run))
    assert all_passed(run) and is_right(run)
    assert replay(run.name, run.records).identical


def test_a_drying_tare_is_taken_out_of_amount_and_intensity():
    run = calibrate("increments", scenario={"weights": {"tare_evaporation_g_h": 20}})
    details = run.result.details
    assert all_passed(run) and is_right(run) and not questions(run)
    assert details["zero_drift_mm_h"] == approx(-0.5, abs=0.1)
    assert details["intensity"]["error_mm_h"] == approx(0, abs=0.3)


@pytest.mark.parametrize(
    "gauge",
    [
        {"gain_error": 0.1, "linearity_g": 300},
        {"creep": 2e-3, "creep_s": 300, "hysteresis_g": 10},
        {"drift_g_h": -40, "eccentricity": 5e-3},
        {"noise_g": 0},
    ],
    ids=" ".join,
)
def test_a_true_error_of_the_gauge_raises_no_alarm(gauge):
    run = calibrate("increments", scenario={"gauge": gauge})
    assert all_passed(run) and not questions(run)


def test_a_step_in_the_gauges_own_scale_recurs_and_is_a_result(mocker):
    def stepped(cell, force_g):
        return force_g + 2 * (force_g > 1245)

    mocker.patch.object(LoadCell, "characteristic_g", stepped)
    run = calibrate("increments")
    assert all_passed(run) and is_right(run)
    assert "the gauge's own error" in checks(run)["steadiness"].detail


def test_written_readings_that_scatter_widen_their_own_budget(here):
    noise = (0, 0.03, -0.02, 0.04, -0.03, 0.02, -0.04)
    rows = (f"{10 * (n > 0)},{30 + 0.25 * n + mm:.2f}" for n, mm in enumerate(noise))
    (here / "r.csv").write_text("\n".join(("added,reading", *rows)), encoding="utf-8")
    found = labctl("evaluate", "increments", "r.csv", "--json").json
    # About their line the readings have s = 0.032 mm, and an amount is two of them.
    assert found["points"][0]["u_mm"] == approx(0.046, abs=0.002)
    assert [each["name"] for each in found["not_checked"]] == [
        "settling",
        "weights",
        "tare",
        "steadiness",
    ]
