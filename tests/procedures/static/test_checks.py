"""A faulty bench is found out, and a faulty gauge is not taken for one."""

import datetime
from pathlib import Path

import pytest
from pytest import approx

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.journal.events import Prompted, StepBegan, Taken
from labctl.metrology.equipment import Certificate, Weight
from labctl.runner.replay import replay
from labctl.simulation import Scenario, default_settings
from procedures.static import PROCEDURE
from tests.certificates.reading import Dcc, Pdf
from tests.commands import labctl

BRIEF = {"eccentricity_placings": 0, "reversibility": False, "preload": False}
FEW = BRIEF | {"loads_g": [2000, 5000], "repeatability_placings": 0}
SECONDS_IN_0_1_0 = 72.8 * 60


def checks(run):
    return {check.name: check for check in run.result.checks}


def failed(run):
    return [name for name, check in checks(run).items() if check.passed is False]


def questions(run):
    return [each.prompt for each in run.heard(Prompted) if "redo" in each.prompt.choices]


def is_right(run, margin=1.5):
    truth = run.surroundings.truth
    return all(
        abs(point["error_g"] - truth.static_error_g(point["reference_g"])) <= margin * point["U_g"]
        for point in run.points
    )


def bench_with(*weights, **changes):
    """The published set with these keys changed, by marking; or else only the weights given."""
    settings = default_settings(Scenario())
    published = (each.model_copy(update=changes.get(each.marking, {})) for each in settings.weights)
    own = tuple(Weight(marking=name, nominal_g=g, oiml_class="F1") for name, g in weights)
    return settings.model_copy(update={"weights": own or tuple(published)})


def test_the_default_plan_makes_every_check_in_little_time():
    run = calibrate(seed=3)
    assert {name: check.passed for name, check in checks(run).items()} == dict.fromkeys(
        ("weights", "steadiness", "tare", "settling", "loads", "scale"), True
    )
    table = next(table for table in run.result.tables if table.key == "closures")
    assert [(row["weights"], row["against"]) for row in table.rows] == [
        ("200 g", "200 g*"),
        ("500 g", "200 g + 200 g*"),
        ("1 kg", "500 g + 200 g + 200 g*"),
        ("2 kg", "2 kg*"),
        ("5 kg", "2 kg + 2 kg* + 1 kg"),
        ("10 kg", "5 kg + 2 kg + 2 kg* + 1 kg"),
    ]
    assert [control.id for control in run.result.controls] == [f"SIM-W{n}" for n in range(1, 9)]
    assert all(abs(each.deviation_g) < each.limit_g < 1 for each in run.result.controls)
    assert run.seconds <= 1.15 * SECONDS_IN_0_1_0 and not questions(run)


@pytest.mark.parametrize(
    ("marking", "grams"),
    [("200 g", 2), ("500 g", -2), ("1 kg", 40), ("2 kg*", -3), ("5 kg", 3), ("10 kg", -3)],
)
def test_a_wrong_weight_is_named_and_charted_alone(marking, grams):
    scenario = {"weights": {"errors_g": {marking: grams}}, "operator": {"answers": ["keep"]}}
    run = calibrate(plan=BRIEF, scenario=scenario, seed=3)
    assert failed(run) == ["weights"]
    assert f"The suspect is {marking}:" in checks(run)["weights"].detail
    (off,) = [each for each in run.result.controls if abs(each.deviation_g) > each.limit_g]
    ids = {weight.marking: weight.id for weight in run.history.setup.equipment.weights}
    assert (off.id, off.deviation_g) == (ids[marking], approx(grams, abs=0.5, rel=0.03))


def test_a_mistyped_certificate_value_fails_again_after_the_redo():
    settings = bench_with(**{"2 kg": {"conventional_g": 2003.0, "U_g": 0.003}})
    run = calibrate(plan=FEW, scenario={"weights": {"errors_g": {"2 kg": -3}}}, settings=settings)
    assert [prompt.choices[0] for prompt in questions(run)] == ["redo", "keep"]
    assert "The suspect is 2 kg: -" in checks(run)["weights"].detail


@pytest.mark.parametrize(
    ("fault", "name", "words"),
    [
        ({"dirt_g": {"5 kg": 3}}, "weights", "The suspect is 5 kg"),
        ({"dirt_g": {"5 kg": 4}, "from_s": 1000}, "steadiness", "5 kg changed by +"),
        ({"touch": 0.001, "from_s": 1100}, "steadiness", "touch the bucket"),
        ({"tare_shift_g": 8, "from_s": 900}, "tare", "tare may have shifted"),
    ],
)
def test_what_can_be_mended_is_mended_and_done_again(fault, name, words):
    run = calibrate(plan=BRIEF, scenario={"weights": fault})
    (question,) = questions(run)
    assert question.text.startswith(f"Check failed: {name}.") and words in question.text
    assert not failed(run) and is_right(run) and max(p["U_g"] for p in run.points) < 0.7
    assert min(point["placings"] for point in run.points) == 3
    assert any("set aside" in line and words in line for line in run.result.statements)
    assert replay(run.name, run.records).identical


def test_swapped_twins_are_put_right():
    settings = bench_with(**{"2 kg*": {"conventional_g": 2002.0, "U_g": 0.003}})
    run = calibrate(
        plan=FEW, scenario={"weights": {"swapped": ["2 kg", "2 kg*"]}}, settings=settings
    )
    (question,) = questions(run)
    assert "2 kg*" in question.text and not failed(run) and is_right(run)


def test_a_break_while_mending_loses_nothing():
    def stop(event, inbox, surroundings):
        if isinstance(event, Taken) and event.text.startswith("Set aside"):
            inbox.stop("Stopped by the test.")

    run = calibrate(plan=FEW, scenario={"weights": {"dirt_g": {"5 kg": 3}}}, interfere=stop)
    assert run.stopped
    assert is_right(run.resume()) and not failed(run)


@pytest.mark.parametrize(
    "scenario",
    [
        {"gauge": {"gain_error": -0.1, "linearity_g": 200}},
        {"gauge": {"creep": 2e-3, "creep_s": 300}},
        {"gauge": {"creep": -1e-3, "creep_s": 60}},
        {"gauge": {"hysteresis_g": 20, "eccentricity": 5e-3}},
        {"gauge": {"drift_g_h": 100}},
        {"gauge": {"noise_g": 0, "gain_error": 1.3e-3}},
        {"gauge": {"noise_g": 1.5}},
    ],
    ids=lambda scenario: " ".join(scenario["gauge"]),
)
def test_a_true_error_of_the_gauge_raises_no_alarm(scenario):
    run = calibrate(plan={"eccentricity_placings": 1}, scenario=scenario)
    assert not failed(run) and not questions(run)


def test_warm_weights_a_drying_tare_and_a_false_logger_leave_the_result_right():
    scenario = {
        "weights": {"warm_k": 20, "tare_evaporation_g_h": 20},
        "ambient": {"temperature_error_k": 4, "pressure_error_hpa": -50},
    }
    run = calibrate(plan=FEW | {"rim": {"diameter_mm": 225.7, "U_mm": 0.03}}, scenario=scenario)
    assert is_right(run) and not failed(run)
    top = run.points[-1]
    assert top["rain_mm"] == approx(run.surroundings.truth.rain_mm(5000), abs=top["U_rain_mm"] / 5)


@pytest.mark.parametrize("settling_s", [4, 20, 60])
def test_a_slow_gauge_is_waited_for(settling_s):
    scenario = {"gauge": {"settling_s": settling_s, "model": "S", "noise_g": 0.02}}
    run = calibrate(plan=SHORT_STATIC | {"loads_g": [1000]}, scenario=scenario)
    assert run.points[0]["error_g"] == approx(0, abs=0.06) and checks(run)["settling"].passed


def test_the_slow_gauge_that_was_once_read_too_early():
    run = calibrate(
        plan=BRIEF | {"loads_g": [200, 1000]}, scenario={"gauge": {"settling_s": 20}}, seed=3
    )
    assert is_right(run, margin=1) and not failed(run)


def test_weights_that_can_be_told_apart_only_in_a_group():
    settings = bench_with(("A", 2000), ("B", 1000), ("C", 1000))
    scenario = {"weights": {"errors_g": {"B": 3}}}
    run = calibrate(plan=FEW | {"loads_g": [2000]}, scenario=scenario, settings=settings)
    assert "cannot tell which of A, B and C" in checks(run)["weights"].detail


def test_a_weight_with_no_stand_in_is_said_to_be_unchecked():
    settings = bench_with(("A", 5000), ("B", 1000), ("C", 1000))
    run = calibrate(plan=FEW | {"loads_g": [1000, 5000]}, settings=settings)
    check = checks(run)["weights"]
    assert check.passed is None and "could stand in for A." in check.detail


def test_a_spare_weight_that_is_due_is_left_on_the_shelf():
    day = datetime.date(2001, 1, 1)
    due = {"certificate": Certificate(number="1", issuer="X", date=day, due=day)}
    run = calibrate(plan=FEW | {"loads_g": [2000]}, settings=bench_with(**{"2 kg*": due}))
    titles = [step.title for step in run.heard(StepBegan) if step.title.startswith("Closure")]
    assert titles == ["Closure: 2 kg, against 1 kg + 500 g + 200 g + 200 g*"]


def test_a_plan_that_repeats_nothing_gains_the_placings_that_a_verdict_needs():
    scenario = {"weights": {"errors_g": {"5 kg": 5}}}
    assert failed(calibrate(plan=FEW | {"placings": 1}, scenario=scenario)) == ["weights"]


def test_what_was_not_checked_is_said(here):
    assert checks(calibrate(plan=SHORT_STATIC))["weights"].passed is None
    (here / "r.csv").write_text(PROCEDURE.example("readings.csv"), encoding="utf-8")
    written = labctl("evaluate", "static", "r.csv", "--json").json["not_checked"]
    assert {"weights", "settling"} <= {each["name"] for each in written}


def test_the_wrong_model_is_named_at_once_and_fails_if_kept():
    scenario = {"gauge": {"model": "L200"}, "operator": {"answers": ["keep"]}}
    run = calibrate(plan=FEW, scenario=scenario, settings=bench_with())
    assert "the 200 and the 400 cm² model" in questions(run)[0].detail
    assert failed(run) == ["loads", "scale"]


@pytest.mark.parametrize(("diameter_mm", "passed"), [(225.9, True), (227.5, False)])
def test_a_typed_rim_is_held_against_the_makers_tolerance(diameter_mm, passed):
    run = calibrate(plan=SHORT_STATIC | {"rim": {"diameter_mm": diameter_mm, "U_mm": 0.03}})
    assert checks(run)["rim"].passed is passed


def test_a_failed_check_completes_but_is_issued_only_with_a_reason(here):
    Path("heavy.toml").write_text('[weights]\nerrors_g = { "5 kg" = 3 }', encoding="utf-8")
    Path("plan.toml").write_text("trials = 0\nloads_g = [2000, 5000, 10000]", encoding="utf-8")
    files = ("--scenario", "heavy.toml", "--plan", "plan.toml")
    run = labctl("run", "static", "--simulate", "--seed", 3, *files, "--json")
    (check,) = [each for each in run.json["checks"] if each["passed"] is False]
    assert run.code == 0 and "The suspect is 5 kg" in check["detail"]

    issue = ("certificate", "last", "--issue", "A", "--customer", "C", "--json")
    issue += ("--customer-address", "D")
    assert "--despite" in labctl(*issue).refusal()
    issued = labctl(*issue, "--despite", "Only 2 kg is needed.").json
    for kind, key in ((Pdf, "pdf"), (Dcc, "dcc")):
        text = kind(Path(issued[key]).read_bytes()).text
        assert "Only 2 kg is needed." in text and "The suspect is 5 kg" in text
        assert "rectangular terms dominate" in text

    assert labctl("equipment", "chart", "SIM-W7", "--plot", "chart.png").code == 0
    assert Path("chart.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("procedure", ["static", "increments"])
def test_a_session_of_the_first_edition_resumes_with_the_steps_it_began_with(mocker, procedure):
    def stop(event, inbox, surroundings):
        if isinstance(event, Taken) and event.text.startswith(("5 kg", "10 g no. 2")):
            inbox.stop("Stopped by the test.")

    mocker.patch("labctl.runner.run.EDITION", 1)
    run = calibrate(procedure, FEW if procedure == "static" else {}, interfere=stop)
    mocker.stopall()
    assert run.stopped and checks(run.resume())["weights"].passed is None
    assert {budget.distribution for point in run.result.points for budget in point.budgets} == {"t"}
