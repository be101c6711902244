import math
import tomllib

import pytest
from pytest import approx

from benchmarks.harness.benches import calibrate
from labctl.errors import InputError
from labctl.journal.events import Prompted, Taken
from labctl.runner.replay import replay
from procedures.increments import PROCEDURE
from tests.commands import labctl

G_PER_MM = math.pi * 225.7**2 / 4000
QUIET = {"gauge": {"noise_g": 0}}
MISSES_SECOND = {"mistakes": [{"kind": "missed placing", "load": 2}]}


def weights(*grams):
    listed = [
        {"marking": f"no. {n}", "nominal_g": g, "class": "F1"} for n, g in enumerate(grams, 1)
    ]
    return {"weights": listed}


def holds_the_truth(run):
    truth = run.surroundings.truth
    return all(
        abs(point["error_mm"] - truth.static_error_mm(point["nominal_g"])) <= point["U_mm"]
        for point in run.points
    )


@pytest.fixture(scope="module")
def demo():
    return calibrate(
        "increments", {"trials": 20_000}, tomllib.loads(PROCEDURE.example("scenario.toml"))
    )


@pytest.fixture
def evaluate(here):
    def evaluate(text, plan="", *more):
        (here / "plan.toml").write_text(f"trials = 0\n{plan}", encoding="utf-8")
        (here / "r.csv").write_text(text, encoding="utf-8")
        return labctl("evaluate", "increments", "r.csv", "--plan", "plan.toml", "--json", *more)

    return evaluate


def test_dwds_published_budget(evaluate, here):
    bench = '[gauge]\ndriver = "pluvio2"\nport = "none"\nmodel = "L200"'
    (here / "bench.toml").write_text(bench, encoding="utf-8")
    plan = """orifice = "area"
        [[weights]]
        marking = "2 g"
        nominal_g = 2
        class = "F1"
        conventional_g = 1.99923
        U_g = 0.00024
        drift_g = 0.0001"""
    found = evaluate("added,reading\n2,0.09", plan, "--bench", "bench.toml").json
    (point,) = found["points"]
    assert point["reference_mm"] == approx(0.0999615, abs=5e-8)
    assert (point["error_mm"], point["u_mm"]) == approx((-0.00996, 0.00500), abs=5e-6)
    assert (round(point["error_mm"], 3), round(point["U_mm"], 3)) == (-0.010, 0.010)
    contributions = {line["name"]: line["contribution"] for line in found["budgets"][0][0]["lines"]}
    assert (contributions["weights"], contributions["drift"]) == approx((6e-6, 5e-6 / 3**0.5))


def test_the_demo_finds_the_hidden_error_and_replays(demo):
    assert len(demo.points) == 10 and holds_the_truth(demo)
    assert demo.points[-1]["error_mm"] > demo.points[-1]["U_mm"]
    intensity = demo.result.details["intensity"]
    assert intensity["reference_mm_h"] == approx(600 / G_PER_MM)
    assert intensity["error_mm_h"] == approx(0.15, abs=intensity["U_mm_h"])
    assert not demo.result.warnings
    assert replay(demo.name, demo.records).identical


def test_the_default_rate_is_twice_the_threshold_or_more(demo):
    threshold_mm_h = demo.history.setup.gauge.intensity_threshold_mm_h
    assert demo.result.details["intensity"]["reference_mm_h"] >= 2 * threshold_mm_h > 0


def test_the_example_plan_shows_the_defaults():
    assert (
        PROCEDURE.plan.model_validate(tomllib.loads(PROCEDURE.example("plan.toml")))
        == PROCEDURE.plan()
    )


def test_times_are_the_cues_however_slow_the_operator():
    run = calibrate("increments", weights(10, 10, 10), {"operator": {"pace": 8}})
    cues = [t for t, e in run.events if isinstance(e, Prompted) and "Now" in e.prompt.text]
    assert [each.placed_s for each in run.observations if hasattr(each, "placed_s")] == approx(cues)
    assert [cue - cues[0] for cue in cues] == approx([0, 60, 120], abs=0.01)


def test_two_placings_in_the_gauges_window():
    run = calibrate("increments", weights(*[5] * 6) | {"interval_s": 30})
    intensity = run.result.details["intensity"]
    assert intensity["gauge_mm_h"] == approx(600 / G_PER_MM, abs=intensity["U_mm_h"])


def test_a_missed_placing_begins_the_series_again():
    run = calibrate("increments", weights(10, 10, 10), QUIET | {"operator": MISSES_SECOND})
    (missed,) = run.result.details["wrong_loads"]
    assert (missed["answer"], missed["found_g"]) == ("redo", approx(0, abs=0.5))
    assert [point["nominal_g"] for point in run.points] == [10, 20, 30] and holds_the_truth(run)


def test_a_missed_placing_that_is_kept_is_warned_of():
    operator = MISSES_SECOND | {"answers": ["keep"]}
    run = calibrate("increments", weights(10, 10), {"operator": operator})
    assert run.points[1]["error_mm"] == approx(-0.25, abs=0.02)
    assert "did not match no. 2" in run.result.warnings[0]


def test_a_broken_series_is_done_again_whole():
    def stop(event, inbox, surroundings):
        if isinstance(event, Taken) and event.text.startswith("no. 2"):
            inbox.stop("Stopped by the test.")

    run = calibrate("increments", weights(10, 10, 10), QUIET, interfere=stop)
    assert run.stopped
    assert len(run.resume().points) == 3 and holds_the_truth(run)
    assert replay(run.name, run.records).identical


def test_a_placing_too_late_to_settle_gives_no_amount():
    scenario = QUIET | {"operator": MISSES_SECOND | {"mends_after_s": 42}}
    run = calibrate("increments", weights(10, 10, 10, 10), scenario)
    assert [point["nominal_g"] for point in run.points] == [10, 30, 40] and holds_the_truth(run)
    assert "After no. 2" in run.result.warnings[0]


def test_a_gauge_noisier_than_experience_says_gets_its_own_scatter():
    run = calibrate("increments", scenario={"gauge": {"noise_g": 0.6}})
    lines = {line.name: line for line in run.result.points[0].budgets[0].lines}
    assert lines["repeatability"].u == approx(2**0.5 * 0.6 / G_PER_MM, rel=0.25)
    assert len(run.points) == 10 and not run.result.warnings
    assert any("scattered more" in statement for statement in run.result.statements)


@pytest.mark.parametrize(
    ("plan", "reason"),
    [
        (weights(2, 2), "3 mm/h is below threshold"),
        (weights(10, 20), "not all of one size"),
        (weights(10), "two or more"),
        (weights(10, 10) | {"interval_s": 45}, "does not divide"),
    ],
)
def test_an_intensity_that_the_gauge_cannot_show_is_not_compared(plan, reason):
    run = calibrate("increments", plan)
    assert run.result.details["intensity"] is None
    assert any(reason in statement for statement in run.result.statements)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (weights(1), "too light"),
        ({"interval_s": 10}, "at least 30"),
        (weights(50_000), "bears 30.01 kg"),
    ],
)
def test_an_impossible_plan_is_refused(plan, message):
    with pytest.raises(InputError, match=message):
        calibrate("increments", plan)


def test_the_example_readings(evaluate):
    found = evaluate(PROCEDURE.example("readings.csv")).json
    assert found["points"][-1]["error_mm"] == approx(35.19 - 33.70 - 60 / G_PER_MM, abs=1e-6)
    assert found["points"][-1]["u_mm"] == approx(0.005 * (4 / 3) ** 0.5, abs=1e-5)
    assert found["intensity"]["error_mm_h"] == approx(14.9 - 50 / G_PER_MM * 12, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("added,reading\n0,30\n10,30.25\n10,30.25", "Was a placing missed?"),
        ("added,reading\n10,30.25", "a first row that adds 0"),
        ("added,reading\n10,0.25\n20,0.5", "no further one of this size"),
        ("added,reading\n0,30", "no row adds a weight"),
        ("added,reading,time\n10,0.25,60\n10,0.5,60", "later than the one before"),
        ("added,reading,intensity\n10,0.25,-15", "expected 0 to"),
    ],
)
def test_a_doubtful_table_is_refused(evaluate, text, message):
    assert message in evaluate(text).refusal()
