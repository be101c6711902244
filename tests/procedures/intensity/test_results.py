"""What an intensity calibration reports."""

import csv

import pytest

from benchmarks.harness.benches import calibrate
from labctl.files import parse_toml
from procedures.intensity import PROCEDURE
from tests.commands import labctl
from tests.methods.water.benches import PLAN, RAIN_E, assert_true_within_U

# In the usual room a millilitre of water weighs as 0.99715 g, and the demo's gauge adds 1.2 %.
DEMO_READS = 0.99715 * 1.012


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


@pytest.fixture(scope="module")
def demo(folder):
    return labctl("demo", "intensity", "--out", folder, "--json").json


def test_the_demo_finds_the_hidden_error_within_a_U_of_at_most_2_percent(demo):
    assert [(point["intensity_mm_h"], point["runs"]) for point in demo["points"]] == [
        (5, 10),
        (20, 10),
        (50, 10),
    ]
    for point in demo["points"]:
        assert abs(point["error_percent"] - 100 * (DEMO_READS - 1)) <= point["U_percent"] <= 2
        assert point["mc_low_error_mm"] < (DEMO_READS - 1) * point["reference_mm"]
        assert point["mc_high_error_mm"] > (DEMO_READS - 1) * point["reference_mm"]
        assert point["gauge_mm"] - point["reference_mm"] == pytest.approx(point["error_mm"])
        assert point["reference_mm"] >= 1 and point["flow_s"] >= 300


def test_the_reference_intensity_leaves_out_the_waits(demo):
    for point in demo["points"]:
        assert point["reference_mm_h"] == pytest.approx(point["intensity_mm_h"], rel=0.005)
    assert "time of flow" in {line["name"] for line in demo["budgets"][1][1]["lines"]}


def test_under_its_threshold_the_gauge_has_no_error_of_intensity(demo):
    low, *others = demo["points"]
    assert (low["intensity_remark"], low["error_mm_h"], low["minutes"]) == (
        "below threshold",
        None,
        0,
    )
    for point in others:
        true_mm_h = (DEMO_READS - 1) * point["reference_mm_h"]
        assert abs(point["error_mm_h"] - true_mm_h) <= point["U_mm_h"]


def test_only_whole_minutes_of_steady_flow_count(demo):
    fast = demo["points"][-1]
    assert fast["minutes"] == 10 * 4
    assert -2 < fast["minute_lowest_percent"] <= fast["minute_highest_percent"] < 4


def test_the_result_names_the_values_used(demo):
    assert (demo["amount_from"], demo["intensity_from"]) == ("Bucket RT", "Intensity RT")
    assert demo["warnings"] == []


def test_the_demo_replays(demo, folder):
    assert labctl("replay", demo["session"], "--db", folder / "labctl.db", "--json").json[
        "identical"
    ]


def test_the_curve_corrects_field_intensities(demo, folder):
    (folder / "field.csv").write_text("minute,rt\n1,0\n2,30.0\n3,45.6\n", encoding="utf-8")
    out = folder / "corrected.csv"
    options = ("--column", "rt", "--kind", "intensity", "--out", out, "--db", folder / "labctl.db")
    assert labctl("correct", folder / "field.csv", "--session", demo["session"], *options).code == 0
    dry, *wet = csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())
    assert float(dry["rt_corrected"]) == 0
    for row in wet:
        assert float(row["rt_corrected"]) == pytest.approx(float(row["rt"]) / DEMO_READS, rel=0.004)


def test_the_example_plan_is_the_default():
    assert parse_toml(PROCEDURE.example("plan.toml"), PROCEDURE.plan, "plan") == PROCEDURE.plan()


def test_tipping_losses_bend_the_curve():
    plan = PLAN | {"intensities_mm_h": [20, 60, 100], "runs": 3}
    run = calibrate("intensity", plan, {"gauge": RAIN_E["gauge"] | {"tip_s": 0.3, "tip_ml": 2}})
    constant, linear, square = run.result.correction.coefficients
    # 80 mm/h is 0.444 mL/s, of which 0.3 s are lost for every 2 mL.
    reading = 80 * 0.99715 * (1 - 0.4444 * 0.3 / 2)
    assert constant + linear * reading + square * reading**2 == pytest.approx(80, rel=0.005)


def test_a_run_too_short_for_a_whole_minute_gives_the_amount_alone():
    run = calibrate("intensity", PLAN | {"intensities_mm_h": [50], "least_s": 90})
    assert run.points[0]["intensity_remark"] == "no whole minute of steady flow"
    assert run.result.details["curve"]["from_amounts"]
    assert_true_within_U(run)


def test_an_alarm_that_costs_one_run_its_minutes_leaves_the_others():
    alarm = {"kind": "unstable", "role": "gauge", "step": 4, "at_s": 50, "duration_s": 200}
    run = calibrate("intensity", PLAN, {"events": [alarm]})
    [point] = run.points
    assert (point["runs"], point["minutes"]) == (4, 3 * 2)
    assert point["gauge_mm_h"] - point["reference_mm_h"] == pytest.approx(point["error_mm_h"])
    assert_true_within_U(run)


def test_a_leak_too_small_to_stop_the_run_is_pointed_out():
    leak = {"kind": "leak", "role": "pump", "step": 5, "share": 0.08}
    run = calibrate("intensity", PLAN | {"runs": 6}, {"events": [leak]})
    assert "Look for a leak" in run.result.warnings[0]


def test_a_slow_gauge_is_pointed_out_and_more_time_cures_it():
    plan, slow = PLAN | {"intensities_mm_h": [50], "runs": 8}, {"gauge": {"lag_s": 45}}
    warnings = " ".join(calibrate("intensity", plan, slow).result.warnings)
    assert "longer drip_s" in warnings and "longer steady_after_s" in warnings
    patient = plan | {"runs": 4, "drip_s": 300, "steady_after_s": 300, "least_s": 430}
    run = calibrate("intensity", patient, slow)
    assert run.result.warnings == ()
    assert_true_within_U(run)
