from itertools import pairwise

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.framework.observations import Room
from labctl.journal.events import Prompted, Warned
from labctl.runner.replay import replay


def samples(run):
    return [each for each in run.observations if isinstance(each, Room)]


def test_the_room_is_sampled_all_through_a_run():
    run = calibrate(plan=SHORT_STATIC, scenario={"room": {"pressure_hpa": 950}})
    times = [0, *(sample.time_s for sample in samples(run)), run.seconds]
    assert max(later - earlier for earlier, later in pairwise(times)) < 125
    assert all(sample.pressure_hpa == pytest.approx(950, abs=2) for sample in samples(run))
    assert run.heard(Warned) == []


def test_a_room_out_of_the_plans_limits_is_warned_of_once():
    plan = SHORT_STATIC | {"room": {"temperature_c": [18, 22]}}
    (warned,) = calibrate(plan=plan, scenario={"room": {"temperature_c": 25}}).heard(Warned)
    assert "outside the plan's 18 to 22 °C" in warned.text


def test_without_a_logger_the_room_is_typed_in_before_and_after():
    scenario = {"ambient": {"driver": "none"}, "room": {"temperature_c": 23}}
    run = calibrate(plan=SHORT_STATIC, scenario=scenario)
    assert sum(bool(asked.prompt.fields) for asked in run.heard(Prompted)) == 2
    assert [(sample.typed, round(sample.temperature_c)) for sample in samples(run)] == [
        (True, 23)
    ] * 2
    assert replay(run.name, run.records).identical


def test_a_logger_that_falls_silent_does_not_end_the_run():
    silence = {"kind": "silence", "role": "ambient", "step": 2, "duration_s": 1e6}
    run = calibrate(plan=SHORT_STATIC, scenario={"events": [silence]})
    assert run.session.status == "complete"
    assert ["ambient" in warned.text for warned in run.heard(Warned)] == [True]
    assert samples(run)[-1].typed
