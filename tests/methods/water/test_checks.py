"""A faulty water bench is corrected or flagged, and a faulty gauge never blamed on it."""

import datetime

import pytest

from benchmarks.harness.benches import calibrate
from labctl.errors import InputError
from labctl.journal.events import Prompted, StepBegan, Warned
from labctl.methods.water.observations import CheckWeighing
from labctl.metrology.equipment import Certificate
from labctl.runner.replay import replay
from labctl.simulation import Scenario, default_settings
from tests.methods.water.benches import PLAN, RAIN_E, STEPS, assert_true_within_U, chores

BRIEF = PLAN | {"runs": 2, "least_s": 130, "blank_s": 240}
FIRST_RUN_S = 800


def verdicts(run):
    return {check.name: check.passed for check in run.result.checks}


def failed(run):
    return {name for name, passed in verdicts(run).items() if passed is False}


def detail(run, name):
    return next(check.detail for check in run.result.checks if check.name == name)


def fault(kind, size, at_s=0):
    return {"water": {"faults": [{"kind": kind, "size": size, "at_s": at_s}]}}


def with_weights(change):
    settings = default_settings(Scenario())
    return settings.model_copy(update={"weights": tuple(change(settings.weights))})


def test_true_errors_of_the_gauge_fail_no_check_and_every_check_is_made():
    gauge = {"gain_error": -0.06, "linearity_g": 40, "creep": 2e-4, "hysteresis_g": 2, "lag_s": 5}
    run = calibrate(
        "intensity", BRIEF | {"intensities_mm_h": [20, 50], "blank_s": 480}, {"gauge": gauge}
    )
    assert list(verdicts(run).values()) == 8 * [True]
    assert not run.heard(Warned)
    titles = [step.title for step in run.heard(StepBegan)]
    assert titles[-3:] == ["20 mm/h, run 2 of 2", "Closing blank", "Closing checks"]
    assert [(each.id, each.nominal_g) for each in run.result.controls] == 2 * [
        ("SIM-BALANCE", 1000)
    ]


@pytest.mark.parametrize("procedure", ["intensity", "step-response"])
def test_a_balance_that_stays_off_after_adjusting_is_flagged(procedure):
    plan = BRIEF if procedure == "intensity" else STEPS
    run = calibrate(procedure, plan, {"balance": {"gain_error": 0.003}}, seed=3)
    assert failed(run) == {"Balance"}
    assert chores(run).count("adjust balance") == 3
    assert [each.deviation_g for each in run.result.controls] == pytest.approx([3, 3], abs=0.03)
    assert replay(run.name, run.records).identical


def test_an_evaporating_bucket_is_corrected():
    plan = {"intensities_mm_h": [5], "runs": 4, "blank_s": 900}
    run = calibrate("intensity", plan, {"water": {"gauge_evaporation_g_h": 2.0}}, seed=3)
    (point,) = run.points
    # Uncorrected it would be −1.4 %.
    assert point["error_percent"] == pytest.approx(-0.285, abs=point["U_percent"])
    assert point["U_percent"] < 0.6
    assert all(verdicts(run).values())


def test_a_leak_that_begins_between_two_intensities_is_flagged():
    leak = {"kind": "leak", "role": "pump", "step": 5, "share": 0.03}
    run = calibrate(
        "intensity", BRIEF | {"intensities_mm_h": [50, 20], "runs": 3}, {"events": [leak]}
    )
    assert failed(run) == {"Water line", "Repeated intensity"}
    assert "mend water line" not in chores(run)


def test_a_wrong_area_is_said_at_once_and_flagged():
    run = calibrate("intensity", BRIEF | {"area_cm2": 380}, seed=3)
    assert run.heard(Prompted)[0].prompt.text == "The plan's area is not the gauge's"
    assert failed(run) == {"Area, model and unit"}


@pytest.mark.parametrize(
    ("area_cm2", "gain_error"), [(401, 0), (380, 400 / 380 - 1)], ids=["its rim", "rescaled"]
)
def test_an_area_that_the_gauge_bears_out_passes(area_cm2, gain_error):
    run = calibrate(
        "intensity", BRIEF | {"area_cm2": area_cm2}, {"gauge": {"gain_error": gain_error}}
    )
    assert failed(run) == set()


def test_the_other_model_is_named():
    run = calibrate("intensity", BRIEF | {"area_cm2": 200, "least_s": 300})
    assert "the 200 and the 400 cm² model" in str(run.stopped)


@pytest.mark.parametrize(
    ("scenario", "chore", "times"),
    [
        ({"events": [{"kind": "leak", "role": "pump", "share": 0.003}]}, "mend water line", 1),
        (fault("weeping", 4), "mend water line", 1),
        (fault("touching tube", 0.004), "stand supply on balance", 2),
        (RAIN_E | fault("touching tube", 0.004), "stand gauge on balance", 2),
    ],
)
def test_what_is_wrong_from_the_start_is_mended_before_the_runs(scenario, chore, times):
    run = calibrate("intensity", BRIEF, scenario)
    assert chores(run).count(chore) == times
    assert failed(run) == set()
    assert_true_within_U(run)


@pytest.mark.parametrize(
    ("scenario", "name"),
    [
        (fault("span shift", 3e-4, FIRST_RUN_S), "Balance"),
        (fault("weeping", 4, FIRST_RUN_S), "Water line"),
        (fault("balance drift", 4, FIRST_RUN_S), "Evaporation"),
        (fault("draught", 8, FIRST_RUN_S), "Evaporation"),
        (fault("splashing", 0.05, FIRST_RUN_S + 60), "Repeated intensity"),
        ({"water": {"thermometer_error_k": 8}}, "Water temperature"),
    ],
)
def test_what_begins_on_the_way_or_cannot_be_mended_is_flagged(scenario, name):
    assert name in failed(calibrate("intensity", BRIEF, scenario))


@pytest.mark.parametrize("kind", ["dripping", "balance drift"])
def test_a_steady_loss_is_corrected_and_not_taken_for_a_leak(kind):
    run = calibrate("intensity", BRIEF, fault(kind, 10))
    assert failed(run) == set()
    assert_true_within_U(run)


def test_what_was_not_checked_says_so():
    plan = BRIEF | {"check_line": False, "blank_s": 30}
    run = calibrate("intensity", plan, settings=with_weights(lambda weights: ()))
    lacking = {name for name, passed in verdicts(run).items() if passed is None}
    assert lacking == {"Balance", "Water line", "Evaporation"}
    assert "raise blank_s" in detail(run, "Evaporation")
    assert run.result.controls == ()
    assert_true_within_U(run)


def test_an_overdue_weight_is_passed_over_and_keeps_no_run_from_starting():
    day = datetime.date(2001, 1, 1)
    overdue = {"certificate": Certificate(number="1", issuer="An institute", date=day, due=day)}
    settings = with_weights(
        lambda weights: (
            w.model_copy(update=overdue) if w.nominal_g == 1000 else w for w in weights
        )
    )
    run = calibrate("intensity", BRIEF, settings=settings)
    assert {e.marking for e in run.observations if isinstance(e, CheckWeighing)} == {"500 g"}


@pytest.mark.parametrize(("marking", "why"), [("3 kg", "no weight of"), ("5 kg", "too heavy")])
def test_a_check_weight_that_cannot_serve_is_refused(marking, why):
    with pytest.raises(InputError, match=why):
        calibrate("intensity", BRIEF | {"check_weight": marking})


def test_a_coarse_range_of_the_balance_enters_the_budget():
    def resolution_u_g(balance):
        (budget, *_) = calibrate("intensity", BRIEF, {"balance": balance}).result.points[0].budgets
        return next(line.u for line in budget.lines if line.name == "balance resolution")

    assert resolution_u_g({"fine_range_g": 1200}) == pytest.approx(10 * resolution_u_g({}))
