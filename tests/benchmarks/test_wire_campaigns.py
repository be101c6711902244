"""Small versions of the campaigns that show that nothing is lost."""

import sys

import pytest

from benchmarks import journal, kills, mishaps, scaling, spoiled_wire, witness
from benchmarks.harness.plans import SHORT_INTENSITY, SHORT_STATIC
from drivers.protocols.line import Line
from labctl.records import Records

PLANS = (SHORT_STATIC, SHORT_INTENSITY)


@pytest.mark.parametrize("seed", range(6))
def test_a_spoiled_wire_gives_no_wrong_value(seed):
    outcome = spoiled_wire.one_run(seed, plans=PLANS)
    assert outcome.spoiled > 5
    assert outcome.checked > 50
    assert (outcome.wrong, outcome.resumes, outcome.faults) == ([], 0, [])


def test_the_campaign_would_catch_a_driver_that_believed_its_first_reply(mocker):
    mocker.patch.object(Line, "median", lambda line, request, parse, _: line.ask(request, parse))
    runs = (spoiled_wire.one_run(seed, 0.3, PLANS, ["flipped bit"]) for seed in range(1, 20, 2))
    assert any(run.wrong for run in runs)
    assert not witness.was_sent(12.35, [b"S S 12.34 g", b"S S 12.34 g"])


def test_the_campaign_would_catch_a_driver_that_forgot_its_missing_replies(mocker):
    mocker.patch.object(Line, "doubt", return_value=0)
    runs = (spoiled_wire.one_run(seed, 0.2, PLANS, ["late"]) for seed in range(0, 20, 2))
    assert any(wrong.startswith("gauge") for run in runs for wrong in run.wrong)


@pytest.mark.parametrize("procedure", ["static", "intensity"])
def test_restarts_and_vanished_ports_are_survived(procedure):
    cases = mishaps.cases(procedure, {}, shares=[0.3])
    steps = len({case.at_s for case in cases})
    for case in cases[1::steps]:
        taken, faults = mishaps.one_case(case)
        assert (taken != "unnoticed", faults) == (True, []), case


@pytest.mark.skipif(sys.platform == "win32", reason="the campaign forks, which Windows cannot")
@pytest.mark.parametrize("seed", [4, 10])
def test_a_killed_run_resumes(seed):
    _, _, faults = kills.one_kill(seed)
    assert faults == []


def test_both_sides_of_the_journals_benchmark_store_their_entries(tmp_path):
    journal.rates(tmp_path / "j.db", 5)
    with Records(tmp_path / "j.db") as records:
        session = records.load("last")
        assert len(list(records.entries(session.name, first=session.entries - 4))) == 10


def test_memory_stays_flat_in_a_run(tmp_path):
    assert scaling.growth_mb(2, tmp_path) < 1
