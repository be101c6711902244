"""A PC that sleeps or stalls in a run."""

import pytest

from benchmarks import sleeps
from benchmarks.harness.batches import calibrate_batch
from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import EVERY_KIND_OF_STEP, SHORT_INTENSITY, SHORT_STATIC
from benchmarks.judging import faults_of
from labctl.certificates import Particulars, draft
from labctl.journal.events import PumpChanged, StepBegan
from labctl.journal.gaps import GapWatch
from labctl.records.entries import Kind
from labctl.runner.replay import replay
from tests.certificates.reading import Pdf
from tests.commands import labctl

PUMPS = ("reglo-icc", "new-era-peristaltic", "new-era-syringe")
LONG_DOSES = SHORT_INTENSITY | {"least_s": 300, "intensities_mm_h": [10], "least_mm": 0.5}


def sleep(duration_s, **when):
    return {"kind": "sleep", "role": "pc", "duration_s": duration_s, **when}


def sleeps_named(result):
    return [warning for warning in result.warnings if "slept" in warning]


@pytest.mark.parametrize("procedure", EVERY_KIND_OF_STEP)
@pytest.mark.parametrize(("duration_s", "words"), [(10, "about 1"), (7200, "about 2 h 00 min.")])
def test_the_step_is_done_again_and_the_result_says_so(procedure, duration_s, words):
    plan = EVERY_KIND_OF_STEP[procedure]
    step = 2 if procedure in ("static", "increments") else 3
    run = calibrate(procedure, plan, {"events": [sleep(duration_s, step=step, at_s=15)]})
    assert faults_of(run) == []
    assert [began.number for began in run.heard(StepBegan)].count(step) == 2
    (named,) = sleeps_named(run.result)
    assert words in named


@pytest.mark.parametrize("pump", PUMPS)
def test_a_dose_that_is_slept_through_does_not_count_and_its_pump_is_stopped(pump):
    turning = []

    def look(event, inbox, surroundings):
        if event == PumpChanged(False) and surroundings.laboratory.happened:
            turning.append(surroundings.pump_is_turning)

    scenario = {"pump": {"driver": pump}, "events": [sleep(60, step=3, at_s=100)]}
    if pump == "new-era-syringe":
        scenario["gauge"] = {"driver": "rain-e"}  # light enough to stand on the balance
    run = calibrate("intensity", LONG_DOSES, scenario, interfere=look)
    (gap,) = run.records.entries(run.name, kinds=[Kind.GAP])
    after = run.records.entries(run.name, first=gap.number + 1)
    assert next(after)[2:4] == ("write", "pump")
    assert turning and not any(turning)
    assert faults_of(run) == []
    assert run.points[0]["reference_mm_h"] == pytest.approx(10, rel=0.02)


def test_a_run_that_nothing_holds_up_has_no_gap():
    run = calibrate(plan=SHORT_STATIC, scenario={"events": [sleep(2, step=2)]})
    assert run.surroundings.laboratory.happened
    assert (sleeps_named(run.result), run.history.breaks) == ([], [])


def test_a_pc_that_keeps_falling_asleep_ends_the_run():
    events = [sleep(60, step=2, at_s=80 * number) for number in range(8)]
    run = calibrate(plan=SHORT_STATIC, scenario={"events": events})
    assert (run.session.status, "slept" in run.stopped.reason) == ("interrupted", True)
    assert replay(run.name, run.records).identical
    assert faults_of(run.resume()) == []


def test_a_second_sleep_while_connecting_again_is_outlasted():
    events = [sleep(60, step=3, at_s=30), sleep(600, step=3, at_s=92)]
    run = calibrate("intensity", SHORT_INTENSITY, {"events": events})
    assert faults_of(run) == []
    assert len(sleeps_named(run.result)) == 2


def test_connecting_again_is_given_up_if_the_pc_keeps_stalling():
    events = [sleep(9, step=3, at_s=30 + 9.5 * number) for number in range(200)]
    run = calibrate("intensity", SHORT_INTENSITY, {"events": events})
    assert (run.session.status, len(run.history.gaps_s)) == ("interrupted", 4)
    assert not run.surroundings.pump_is_turning


def test_ports_that_come_back_late_after_a_sleep_are_waited_for():
    away = [
        {"kind": "vanish", "role": role, "step": 3, "at_s": 31, "duration_s": 604}
        for role in ("pump", "gauge", "balance")
    ]
    run = calibrate("intensity", SHORT_INTENSITY, {"events": [sleep(600, step=3, at_s=30), *away]})
    assert faults_of(run) == []
    assert sleeps_named(run.result)
    assert not any("PUMP" in warning for warning in run.history.warnings)


def test_a_loggers_file_is_fresh_after_a_sleep():
    scenario = {"ambient": {"driver": "logger-file"}, "events": [sleep(7200, step=2, at_s=15)]}
    run = calibrate(plan=SHORT_STATIC, scenario=scenario)
    assert [warning for warning in run.history.warnings if "stale" in warning] == []
    assert sleeps_named(run.result)


def test_every_station_of_a_batch_notices_one_sleep():
    scenario = {"stations": [{"events": [sleep(900, step=3, at_s=30)]}]}
    run = calibrate_batch(2, SHORT_INTENSITY, scenario)
    for station in "AB":
        assert len(sleeps_named(run.session(station).result)) == 1
        assert replay(run.session(station).name, run.records).identical


@pytest.mark.parametrize(
    ("language", "words"),
    [("en", "slept or stalled"), ("de", "Ruhezustand"), ("es", "suspendido"), ("pt", "suspenso")],
)
def test_the_certificate_names_the_sleep_once(language, words):
    run = calibrate(plan=SHORT_STATIC, scenario={"events": [sleep(7200, step=2, at_s=15)]})
    files = draft(run.records, run.name, Particulars(language=language, annex=False))
    assert Pdf(files.pdf).text.count(words) == 1
    assert [warning for warning in files.warnings if "translation" in warning] == []


def test_only_the_pc_sleeps(here):
    (here / "s.toml").write_text('[[events]]\nkind = "sleep"\nrole = "pump"', encoding="utf-8")
    refusal = labctl("run", "static", "--simulate", "--scenario", "s.toml").refusal()
    assert "role pump has no 'sleep'" in refusal


@pytest.mark.parametrize(("cpu_s", "gap_s"), [(0.01, 20), (3, 0)])
def test_time_spent_on_computing_is_no_gap(mocker, cpu_s, gap_s):
    cpu = mocker.patch("time.process_time", return_value=0.0)
    now = mocker.Mock(return_value=0.0)
    watch = GapWatch(now)
    now.return_value, cpu.return_value = 20.0, cpu_s
    watch.after_computing()
    assert watch.take_gap_s() == gap_s


@pytest.mark.parametrize("seed", [1, 2])
def test_a_small_campaign(seed):
    outcome = sleeps.one_bench(seed, {"static": SHORT_STATIC, "intensity": SHORT_INTENSITY})
    assert (outcome.faults, outcome.is_reported) == ([], True)
    assert len(outcome.slept) == len(outcome.awake) > 0
