"""What a run says when it stops early, and what is refused before it starts."""

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_INTENSITY, as_toml
from benchmarks.judging import faults_of
from labctl.journal.events import Warned
from labctl.runner.replay import replay
from tests.commands import labctl

ALARM = "THE PUMP MAY STILL BE RUNNING"
PROMISED = {"session", "status", "simulated", "points", "checks", "not_checked", "bench_s"}
CLASSES = {"classes": [{"name": "A", "limit_percent": 3}]}


def pump_away(duration_s):
    event = {"kind": "vanish", "role": "pump", "step": 3, "at_s": 30, "duration_s": duration_s}
    return {"events": [event]}


def stop_when_away(event, inbox, surroundings):
    if surroundings.laboratory.happened:
        inbox.stop("Lunch.")


@pytest.fixture
def run(here):
    """Runs the short pumped plan, whose pump is unplugged for good in the first dose."""
    plan = SHORT_INTENSITY | CLASSES | {"trials": 0}
    (here / "plan.toml").write_text(as_toml(plan), encoding="utf-8")
    (here / "s.toml").write_text(as_toml(pump_away(1e6)), encoding="utf-8")
    files = ("--plan", "plan.toml", "--scenario", "s.toml")
    return lambda *more: labctl("run", "intensity", "--simulate", "--seed", 1, *files, *more)


@pytest.mark.parametrize(("away_s", "is_reached"), [(9, True), (60, False)])
def test_a_stop_waits_some_seconds_for_the_pumps_port(away_s, is_reached):
    plan = SHORT_INTENSITY | {"least_s": 300}
    run = calibrate("intensity", plan, pump_away(away_s + 10), interfere=stop_when_away)
    assert run.session.status == "aborted"
    assert run.surroundings.pump_is_turning != is_reached
    assert (ALARM in run.session.alarm) != is_reached
    assert replay(run.name, run.records).identical


def test_an_alarm_is_lifted_when_the_run_reaches_its_pump_again():
    run = calibrate("intensity", SHORT_INTENSITY, pump_away(75))
    assert any(warned.is_of_pump for warned in run.heard(Warned))
    assert (faults_of(run), run.session.alarm) == ([], "")


def test_the_alarm_is_the_last_line_and_stays_until_the_pump_is_reached(run):
    stopped = run()
    assert stopped.code == 3
    assert stopped.err.splitlines()[-1].startswith(f"!!! {ALARM}")
    for options in ((), ("--full",)):
        assert ALARM in labctl("show", "last", *options).out.splitlines()[-1]
    assert ALARM in labctl("show", "last", "--json").json["alarm"]

    resumed = labctl("resume", "last")
    assert (resumed.code, f"!!! {ALARM}" in resumed.err) == (0, False)
    assert ALARM not in labctl("show", "last").out
    assert labctl("show", "last", "--json").json["alarm"] is None


def test_the_alarm_is_the_last_line_of_a_resume_that_cannot_start(run):
    run()
    refusal = labctl("resume", "last", "--reason", "x" * 501).refusal()
    assert "501 characters" in refusal.splitlines()[0]
    assert ALARM in refusal.splitlines()[-1]


def test_a_batch_ends_with_each_stations_alarm(run):
    stopped = run("--stations", 2, "--json")
    assert sorted(line[:34] for line in stopped.err.splitlines()[-2:]) == [
        f"!!! {station}: {ALARM}"[:34] for station in "AB"
    ]
    assert all(each.keys() >= PROMISED for each in stopped.json["sessions"])
    assert f"B: {ALARM}" in labctl("show", "last").out.splitlines()[-1]


def test_a_stopped_runs_json_has_every_promised_key(run):
    stopped = run("--json").json
    for report in (stopped, labctl("show", "last", "--json").json):
        assert report.keys() >= PROMISED | {"class"}
        assert (report["status"], report["simulated"]) == ("interrupted", True)
        assert (report["points"], report["class"], report["bench_s"] > 60) == ([], None, True)


@pytest.mark.parametrize(
    "option", ["--operator", "--customer", "--customer-address", "--item", "--order", "--reason"]
)
@pytest.mark.parametrize(
    ("text", "words"), [("x" * 501, "501 characters"), ("M\udcfcller", "'M?ller' is not UTF-8")]
)
def test_text_that_no_certificate_could_take_is_refused_before_the_run(here, option, text, words):
    assert words in labctl("run", "static", "--simulate", option, text).refusal()
    assert labctl("sessions", "--json").json["sessions"] == []


@pytest.mark.parametrize("text", ["x" * 501, "\udcfc"])
def test_a_stations_own_text_is_checked_too(here, text):
    labctl("run", "static", "--simulate", "--stations", 2, "--at", f"B.item={text}").refusal()
    assert labctl("sessions", "--json").json["sessions"] == []


def test_every_command_refuses_text_that_is_not_utf_8(session):
    assert "not UTF-8" in labctl("certificate", "last", "--customer", "\udcfc").refusal()
    assert "not UTF-8" in labctl("equipment", "add", "W\udcfc", "kind=weight").refusal()
