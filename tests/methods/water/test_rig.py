"""Preparing the water bench, and keeping it within range."""

import pytest

from benchmarks.harness.benches import calibrate
from labctl.errors import InputError
from labctl.journal.events import Live, Prompted, Warned
from labctl.journal.prompts import Answer
from labctl.methods.water.observations import ChoreDone, Dosed
from tests.methods.water.benches import (
    PERISTALTIC,
    PLAN,
    RAIN_E,
    SYRINGE,
    assert_true_within_U,
    chores,
    terms,
)

WEIGHED_SUPPLY = {"dipping tube", "water in line"}
WEIGHED_GAUGE = {"falling drop", "cable"}


@pytest.mark.parametrize(
    ("plan", "scenario", "own_terms"),
    [
        ({}, {}, WEIGHED_SUPPLY),
        ({}, PERISTALTIC | {"balance": {"driver": "sbi"}}, WEIGHED_SUPPLY),
        ({}, RAIN_E, WEIGHED_GAUGE | {"tipping"}),
        ({}, SYRINGE, WEIGHED_GAUGE | {"tipping"}),
        ({"arrangement": "supply"}, RAIN_E, WEIGHED_SUPPLY),
        ({"arrangement": "gauge"}, {"balance": {"capacity_g": 32_000}}, WEIGHED_GAUGE),
    ],
)
def test_each_bench_finds_the_truth_with_its_own_budget(plan, scenario, own_terms):
    gauge = scenario.get("gauge", {}) | {"gain_error": 0.03}
    run = calibrate("intensity", PLAN | plan, scenario | {"gauge": gauge})
    assert_true_within_U(run)
    assert terms(run) & (WEIGHED_SUPPLY | WEIGHED_GAUGE | {"tipping"}) == own_terms
    assert {"balance calibration", "evaporation"} <= terms(run)


def test_the_pump_is_trimmed_from_the_balance():
    run = calibrate("intensity", PLAN, {"pump": {"rate_error": -0.2}})
    assert run.points[0]["reference_mm_h"] == pytest.approx(20, rel=0.01)
    last = [each for each in run.observations if isinstance(each, Dosed)][-1]
    assert last.set_ml_min == pytest.approx(20 * 40 / 60 / 0.8, rel=0.01)
    assert_true_within_U(run)


def test_a_total_that_wraps_gives_its_rise():
    assert_true_within_U(
        calibrate("intensity", PLAN, {"gauge": {"driver": "rain-e", "total_mm": 2996}})
    )


@pytest.mark.parametrize("built_in_weight", [True, False])
def test_the_balance_is_adjusted_and_the_water_tempered_on_record(built_in_weight):
    balance = {"unadjusted_error": 0.05, "built_in_weight": built_in_weight}
    run = calibrate("intensity", PLAN, {"balance": balance})
    done = {each.chore: each.how for each in run.observations if isinstance(each, ChoreDone)}
    assert ("built-in" if built_in_weight else "external") in done["adjust balance"]
    assert done["temper water"] == "at 19.8 °C"
    assert_true_within_U(run)


def test_the_balance_is_adjusted_again_after_a_day():
    plan = PLAN | {"runs": 2, "blank_s": 86_400, "room": {"sample_every_s": 20_000}}
    run = calibrate("intensity", plan, {"water": {"supply_evaporation_g_h": 0}})
    assert chores(run).count("adjust balance") >= 2


def test_cold_water_is_pointed_out_at_once_and_allowed_for():
    run = calibrate("intensity", PLAN, {"water": {"above_room_k": -12}})
    assert "The water is at 8.0 °C" in run.heard(Warned)[0].text
    assert any("had not reached room temperature" in text for text in run.result.warnings)
    assert_true_within_U(run)


@pytest.mark.parametrize(
    ("plan", "scenario", "chore", "times"),
    [
        ({"vessel_g": 120}, {}, "refill supply", 2),
        ({}, SYRINGE, "refill supply", 3),
        ({"vessel_g": 70}, RAIN_E, "empty gauge", 2),
        ({}, RAIN_E | {"balance": {"capacity_g": 2880}}, "empty gauge", 2),
        ({}, {"gauge": {"empty_mm": 597}}, "empty gauge", 1),
    ],
    ids=["supply", "syringe", "catch container", "balance", "bucket"],
)
def test_emptying_and_refilling_come_before_the_range_runs_out(plan, scenario, chore, times):
    run = calibrate("intensity", PLAN | plan, scenario)
    assert chores(run).count(chore) == times
    assert_true_within_U(run)


def test_a_typed_tube_corrects_the_reference():
    def measure(event, inbox, surroundings):
        if isinstance(event, Prompted) and "no, type their sizes" in event.prompt.choices:
            inbox.answer(event.number, Answer(choice="no, type their sizes"))
        if isinstance(event, Prompted) and event.prompt.text == "Measure tube and vessel":
            inbox.answer(event.number, Answer(values={"tube_mm": 10, "vessel_mm": 60}))

    scenario = {"water": {"tube_mm": 10, "vessel_mm": 60}}
    run = calibrate("intensity", PLAN, scenario, interfere=measure)
    assert any("lowered by 2.79 %" in text for text in run.result.statements)
    assert_true_within_U(run)


def test_evaporation_is_measured_in_the_blank_and_corrected():
    run = calibrate("intensity", PLAN, {"water": {"supply_evaporation_g_h": 12}})
    assert run.result.details["blanks"][0]["g_h"] == pytest.approx(-12, abs=0.3)
    assert_true_within_U(run)


def test_flow_and_balance_are_shown_beside_the_gauge():
    live = calibrate("intensity", PLAN | {"runs": 2}).heard(Live)
    last = {each.name: each for each in live}
    assert last["Balance"].unit == last["Bucket RT"].unit == "mm"
    assert last["Balance"].value == pytest.approx(last["Bucket RT"].value, abs=0.02)
    flows = [each for each in live if each.name == "Flow" and each.band]
    assert flows and all(each.band[0] < each.value < each.band[1] for each in flows)
    assert last["Flow"].unit == last["Intensity RT"].unit


@pytest.mark.parametrize(
    ("plan", "scenario", "why"),
    [
        ({"intensities_mm_h": [20, 100]}, {}, r"100 mm/h cannot be run.*0\.525 to 52\.5 mm/h"),
        ({"intensities_mm_h": [0.1]}, {}, "0.1 mm/h cannot be run"),
        ({"arrangement": "supply"}, SYRINGE, "A syringe cannot be a weighed supply"),
        ({"intensities_mm_h": [50]}, SYRINGE, "the syringe holds 60 mL"),
        ({}, {"balance": {"resolution_g": 1}}, "cannot weigh"),
        ({"vessel_g": 6000}, {}, "leaves nothing"),
        ({}, {"pump": {"driver": "none"}}, r"needs a \[pump\]"),
    ],
)
def test_what_the_bench_cannot_do_is_refused_before_it_starts(plan, scenario, why):
    with pytest.raises(InputError, match=why):
        calibrate("intensity", plan, scenario)


def test_a_gauge_too_heavy_for_the_balance_stops_the_run_before_any_water():
    run = calibrate("intensity", PLAN | {"arrangement": "gauge"})
    assert "cannot weigh the gauge" in str(run.stopped)
    assert "cannot weigh the gauge" in str(run.resume().stopped)
    assert not any(isinstance(each, Dosed) for each in run.observations)
