"""The static method with an operator who errs, a gauge that shakes, and a run that breaks."""

from itertools import pairwise

import pytest
from pytest import approx

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.errors import InputError
from labctl.journal.events import Answered, Live, Prompted, StepBegan, Taken
from labctl.journal.prompts import Answer
from labctl.records import Records
from labctl.runner.replay import replay

ONCE = SHORT_STATIC | {"placings": 1}


def errs(kind, load, **habits):
    return {"operator": {"mistakes": [{"kind": kind, "load": load}], **habits}}


def errors(run):
    return [point["error_g"] for point in run.points]


def prompts(run):
    return [event.prompt.text for event in run.heard(Prompted) if not event.prompt.chore]


def test_no_key_is_needed_after_the_preparation():
    run = calibrate(plan=ONCE | {"loads_g": [7000, 1000]})
    assert len(run.heard(Answered)) == 3
    assert prompts(run) == [
        "Put on 1 kg, centre",
        "Take off 1 kg",
        "Put on 5 kg + 2 kg, centre",
        "Take off 5 kg + 2 kg",
    ]


def test_the_staircase_moves_one_weight_at_a_time_and_arrives_from_the_right_side():
    run = calibrate(plan=ONCE | {"loads_g": [2000, 5000], "reversibility": True})
    assert prompts(run)[4:] == [
        "Put on 2 kg, centre",
        "Take off 2 kg",
        "Put on 5 kg, centre",
        "Put on 2 kg, centre",
        "Take off 5 kg",
        "Take off 2 kg",
    ]


def test_a_wrong_weight_is_redone_from_zero():
    run = calibrate(plan=ONCE, scenario=errs("wrong weight", 2))
    (wrong,) = run.result.details["wrong_loads"]
    assert (wrong["asked_g"], wrong["answer"]) == (5000, "redo")
    assert wrong["found_g"] == approx(10_000, abs=10)
    assert prompts(run)[4:6] == ["Take off every weight; leave the tare", "Put on 5 kg, centre"]
    assert errors(run) == approx([0, 0], abs=0.6)


def test_a_wrong_weight_that_is_kept_is_marked_and_misleads_no_later_load():
    plan = ONCE | {"loads_g": [1000, 5000, 7000]}
    run = calibrate(plan=plan, scenario=errs("wrong weight", 2, answers=["keep"]))
    assert [wrong["answer"] for wrong in run.result.details["wrong_loads"]] == ["keep"]
    assert errors(run) == approx([0, 5000, 0], abs=0.6)
    assert [row["remark"] for row in run.result.tables[0].rows] == ["", "kept", ""]
    assert "At 5 kg" in run.result.warnings[0]


def test_stopping_at_a_wrong_weight_can_be_resumed():
    def stop(event, inbox, surroundings):
        if isinstance(event, Prompted) and "redo" in event.prompt.choices:
            inbox.answer(event.number, Answer(choice="stop"))

    run = calibrate(plan=ONCE, scenario=errs("wrong weight", 2), interfere=stop)
    assert run.stopped.status == "aborted"
    assert errors(run.resume()) == approx([0, 0], abs=0.6)


@pytest.mark.parametrize("gain_error", [0, 0.05, -0.05])
def test_a_forgotten_200_g_on_10_kg_is_waited_for_and_named(gain_error):
    scenario = errs("forgotten weight", 2) | {"gauge": {"gain_error": gain_error}}
    run = calibrate(plan=ONCE | {"loads_g": [5000, 10_200]}, scenario=scenario)
    assert "Put on 200 g, centre" in prompts(run)
    assert not run.result.details["wrong_loads"]
    assert errors(run) == approx([5000 * gain_error, 10_200 * gain_error], abs=0.6)


@pytest.mark.parametrize("seed", range(3))
def test_no_mistake_of_a_careless_operator_reaches_the_result(seed):
    plan = ONCE | {"loads_g": [500, 2200, 7000, 12_000], "reversibility": True, "preload": True}
    scenario = {"operator": {"mistake_rate": 0.3}, "gauge": {"gain_error": 0.05, "hysteresis_g": 2}}
    run = calibrate(plan=plan, scenario=scenario, seed=seed)
    assert run.surroundings.operator.mistakes_made
    assert errors(run) == approx([25, 110, 350, 600], abs=0.6)
    differences = [load["difference_g"] for load in run.result.details["reversibility"]["loads"]]
    assert differences == approx([0, 2.1, 2.1, 2.1, 0], abs=0.8)


def shaken(seconds):
    return {"events": [{"kind": "vibration", "step": 2, "duration_s": seconds}]}


@pytest.mark.parametrize("seed", range(4))
def test_a_reading_that_never_settles_gives_no_value(seed):
    run = calibrate(plan=ONCE, scenario=shaken(1e6), seed=seed)
    assert run.stopped
    assert "The reading has not settled in 180 s" in prompts(run)
    assert [taken.text[:4] for taken in run.heard(Taken)] == ["Tare"]


def test_after_the_question_a_calm_gauge_is_read():
    run = calibrate(plan=ONCE, scenario=shaken(250))
    assert "wait" in [event.answer.choice for event in run.heard(Answered)]
    assert errors(run) == approx([0, 0], abs=0.6)


@pytest.mark.parametrize("settling_s", [10, 25])
def test_a_slow_gauge_is_not_read_before_it_has_arrived(settling_s):
    run = calibrate(plan=ONCE, scenario={"gauge": {"settling_s": settling_s}})
    assert errors(run) == approx([0, 0], abs=0.6)


def test_polls_are_a_weighing_cycle_apart():
    run = calibrate(plan=ONCE, scenario={"gauge": {"cycle_s": 20, "settling_s": 5}})
    polls = [time_s for time_s, event in run.events if isinstance(event, Live)]
    assert min(after - before for before, after in pairwise(polls)) >= 20
    assert errors(run) == approx([0, 0], abs=0.6)


def test_the_time_left_is_near_the_mark():
    run = calibrate(plan=SHORT_STATIC | {"reversibility": True})
    began_s, first = next(each for each in run.events if isinstance(each[1], StepBegan))
    assert first.seconds_left == approx(run.seconds - began_s, rel=0.2)


EVERY_KIND = ONCE | {
    "loads_g": [0, 1000, 5000],
    "repeatability_placings": 2,
    "eccentricity_placings": 1,
    "reversibility": True,
    "preload": True,
}


@pytest.mark.parametrize("moment", [Prompted, Taken])
def test_a_run_stopped_in_every_step_gives_the_same_result(moment):
    scenario = {"gauge": {"noise_g": 0, "gain_error": 1e-3, "hysteresis_g": 2}}
    broken = set()

    def stop_once_in_each_step():
        step = None

        def interfere(event, inbox, surroundings):
            nonlocal step
            if isinstance(event, StepBegan):
                step = event.number
            if isinstance(event, moment) and step and step not in broken:
                broken.add(step)
                inbox.stop("Stopped by the test.")

        return interfere

    run = calibrate(plan=EVERY_KIND, scenario=scenario, interfere=stop_once_in_each_step())
    while run.stopped:
        assert "Stopped by the test." in str(run.stopped)
        run.resume(stop_once_in_each_step())
    unbroken = calibrate(plan=EVERY_KIND, scenario=scenario)
    assert len(broken) == 11
    assert [point["placings"] for point in run.points] == [1, 1, 2]
    assert errors(run) == approx(errors(unbroken), abs=1e-9)
    assert run.result.details["reversibility"] == unbroken.result.details["reversibility"]
    assert replay(run.name, run.records).identical


@pytest.mark.parametrize(
    ("plan", "gauge", "message"),
    [
        ({"loads_g": [300]}, {}, "cannot make 300 g"),
        ({"loads_g": [40_000]}, {}, "bears 30.01 kg"),
        ({"eccentricity_load_g": 50}, {}, "cannot make 50 g"),
        ({}, {"model": "S"}, "bears 8 kg"),
        ({"loads_g": [5000, 7000], "tare_g": 1500}, {"model": "S"}, "tare of 1.5 kg"),
        ({"loads_g": [4000, 5000]}, {"model": "S"}, r"with 5 kg \+ 2 kg \+ 2 kg\* on"),
        ({}, {"driver": "rain-e"}, "empties itself"),
        ({"rim": {"diameter_mm": 112.86, "U_mm": 0.03}}, {}, "nominally 225.7 mm"),
    ],
)
def test_an_impossible_plan_is_refused_before_the_first_prompt(plan, gauge, message):
    def no_prompt(event, inbox, surroundings):
        assert not isinstance(event, Prompted)

    with Records(None) as records, pytest.raises(InputError, match=message):
        calibrate(plan=plan, scenario={"gauge": gauge}, records=records, interfere=no_prompt)
