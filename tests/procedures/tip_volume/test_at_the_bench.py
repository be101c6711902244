"""The volume of a tip, through the wire and against the simulated bucket's hidden truth."""

import pytest

from benchmarks.coverage_tipping import checks
from benchmarks.harness.benches import calibrate
from labctl.certificates import Particulars, Tolerance, draft
from labctl.errors import InputError
from labctl.framework.setup import Job
from labctl.journal.events import Prompted, Taken, Warned
from labctl.runner.replay import replay
from labctl.uncertainty import rounded_text
from simulators.physics.tipping_bucket import TippingBucket
from tests.certificates.reading import JOB, Dcc, Pdf
from tests.commands import labctl

PLAN = {"tips": 16, "intensity_mm_h": 20, "blank_s": 30}
SLOW_ONLY = PLAN | {"brisk_mm_h": 0}
BUCKET = {"driver": "modbus", "tip_ml": 4.1, "tip_imbalance": 0.07, "tip_s": 0.45}


def run_of(plan=PLAN, job=JOB, others=None, **gauge):
    return calibrate("tip-volume", plan, {"gauge": BUCKET | gauge} | (others or {}), job=job)


def assert_true(run):
    """Three intervals of 95 % in each of many tests need a little room."""
    assert [check for check in checks(run) if abs(check.miss) > 1.5 * check.U] == []
    assert max(point["U_percent"] for point in run.points) < 4


def passed(run):
    return {check.name: check.passed for check in run.result.checks}


@pytest.fixture(scope="module")
def found():
    return run_of()


@pytest.fixture(scope="module")
def primed():
    """The tips that pass before the first flow begins."""
    run = run_of(SLOW_ONLY)
    (flow,) = [each for each in run.observations if hasattr(each, "counts_s")]
    tips = TippingBucket(run.surroundings.laboratory.bench).tips(flow.weighings[0][0])
    return len(tips)


def test_each_side_is_found_and_named(found):
    assert_true(found)
    assert [(point["side"], point["tips"]) for point in found.points] == [
        ("left", 8),
        ("right", 8),
        ("both", 16),
    ]
    left, right = found.result.warnings
    assert "left bucket is off" in left and "tip sooner" in left
    assert "right bucket is off" in right and "tip later" in right
    assert passed(found)["Counts"] and passed(found)["Sides"]


def test_the_water_lost_in_a_swing_is_measured_and_taken_off(found):
    assert found.result.details["lost_s"] == pytest.approx(0.45, abs=0.08)
    left_in = run_of(SLOW_ONLY).points[2]
    assert left_in["depth_mm"] == pytest.approx(0.205 + 20 * 0.45 / 3600, abs=left_in["U_mm"])


def test_it_replays(found):
    assert replay(found.name, found.records).identical


@pytest.mark.parametrize(
    ("gauge", "others"),
    [
        ({"driver": "sdi12"}, {}),
        ({"first_side": "right", "tip_imbalance": -0.2}, {}),
        ({"tip_ml": 2.0, "mm_per_tip": 0.1}, {}),
        ({"tip_s": 0}, {"pump": {"driver": "new-era-syringe"}}),
        ({}, {"pump": {"driver": "new-era-peristaltic"}, "balance": {"driver": "sbi"}}),
    ],
)
def test_other_benches(gauge, others):
    assert_true(run_of(others=others, **gauge))


def test_without_a_counter_the_operator_presses_a_key_and_the_budget_says_what_that_costs():
    run = run_of(driver="manual")
    assert_true(run)
    assert sum("tip" in event.prompt.choices for event in run.heard(Prompted)) >= 38
    assert "operator's reaction" in {line.name for line in run.result.points[2].budgets[0].lines}
    assert any("contact was not tested" in text for text in run.result.statements)
    assert passed(run)["Counts"] is None
    assert replay(run.name, run.records).identical


@pytest.mark.parametrize(
    ("fault", "kind", "word"),
    [("bounce_tips", "bounce", "Bounce"), ("missed_tips", "missed tip", "Missed tip")],
)
@pytest.mark.parametrize("tip", [2, 3, 6, 7])
def test_a_miscount_is_named_and_swaps_no_side(primed, fault, kind, word, tip):
    run = run_of(SLOW_ONLY, tip_s=0, **{fault: [primed + tip]})
    assert_true(run)
    assert run.result.details["miscounts"] == [
        {"intensity_mm_h": 20, "kind": kind, "tip": tip, "counts": 1}
    ]
    assert any(word in event.text for event in run.heard(Warned))
    assert any(word in text for text in run.result.statements)
    assert (passed(run)["Counts"], passed(run)["Sides"]) == (False, True)


def test_a_missed_first_tip_or_a_careless_answer_fails_the_check_of_sides(primed):
    run = run_of(SLOW_ONLY, tip_s=0, missed_tips=[primed + 1])
    assert_true(run)
    assert passed(run)["Sides"] is False
    assert passed(run_of(others={"operator": {"answers": ["left"]}}))["Sides"] is False


def test_a_stuck_bucket_stops_the_pump_and_the_run_resumes(primed):
    run = run_of(stuck_after_tips=primed + 25)
    assert "bucket is stuck" in str(run.stopped)
    assert not run.surroundings.pump_is_turning
    assert_true(run.resume())
    assert sum(event.text.startswith("100 mm/h") for event in run.heard(Taken)) == 1
    assert replay(run.name, run.records).identical


def test_a_wrap_is_named_and_costs_nothing(primed):
    run = run_of(type="uint16", counter_start=65536 - primed - 8)
    assert_true(run)
    assert any("wrapped" in text for text in run.result.warnings)
    assert passed(run)["Counts"]


def test_a_counter_at_its_top_is_not_taken_for_a_stuck_bucket(primed):
    run = run_of(type="uint16", counter_start=65536 - primed - 8, counter_stops=True)
    assert "at its top" in str(run.stopped) and "stuck" not in str(run.stopped)


def test_a_restart_is_named_and_its_flow_repeated(primed):
    run = run_of(restart_after_tips=primed + 8)
    assert any("restarted" in event.text for event in run.heard(Warned))
    assert_true(run)


@pytest.mark.parametrize("tip_ml", [2.0, 8.0])
def test_a_bench_file_with_the_wrong_size_of_tip_gives_no_result(tip_ml):
    assert "Check mm_per_tip" in str(run_of(tip_ml=tip_ml).stopped)


def test_a_siphon_is_suspected_and_once_declared_is_in_the_budget():
    assert any("siphon" in text for text in run_of(siphon_ml=1.5).result.warnings)
    run = run_of(PLAN | {"tipping": {"siphon_ml": 1.5}}, siphon_ml=1.5)
    assert all(abs(check.miss) <= check.U for check in checks(run))


@pytest.mark.parametrize(
    ("plan", "gauge", "words"),
    [
        ({}, {"driver": "pluvio2"}, "no tipping bucket"),
        ({"mm_per_tip": 0.1}, BUCKET, "The plan is for 0.1 mm"),
        ({"tipping": {"siphon_ml": 3}}, BUCKET, "hides the sides"),
        ({"brisk_mm_h": 20}, BUCKET, "at least 3 times"),
        ({"brisk_mm_h": 500}, BUCKET, "too quickly"),
    ],
)
def test_what_cannot_be_run_is_refused(plan, gauge, words):
    with pytest.raises(InputError, match=words):
        calibrate("tip-volume", plan, {"gauge": gauge})


def test_one_certificate_has_the_gauge_as_found_and_as_left(found):
    left = run_of(job=Job(**dict(JOB) | {"adjusted": True}), tip_ml=4.0, tip_imbalance=0)
    tolerance = Tolerance(limit=2, rule="guard-band")
    files = draft(left.records, left.name, Particulars(before=found.name, tolerance=tolerance))
    pdf = Pdf(files.pdf)
    for point in (*found.points, *left.points):
        depth, U = (rounded_text(point[key], point["U_mm"]) for key in ("depth_mm", "U_mm"))
        assert f"{point['side']} {depth} {U}" in pdf.text
        assert depth in " ".join(Dcc(files.dcc).all("//si:valueXMLList"))
    assert "Pass at all 3 points" in pdf.text


def test_it_runs_simulated_with_no_file_at_all(here):
    found = labctl("run", "tip-volume", "--simulate", "--seed", 1, "--json").json
    assert [point["side"] for point in found["points"]] == ["left", "right", "both"]
    assert found["points"][2]["depth_mm"] == pytest.approx(0.2, abs=found["points"][2]["U_mm"])


def test_a_bench_with_no_counter_needs_no_port(here):
    table = '[gauge]\ndriver = "manual"\nmm_per_tip = 0.2\narea_cm2 = 200\nserial = "TB-17"\n'
    (here / "bench.toml").write_text(table, encoding="utf-8")
    checked = labctl("check")
    assert checked.code == 0 and "TB-17" in checked.out
