"""What a user stored with any release opens whole in this one."""

import json
import shutil
from pathlib import Path

import pytest

from benchmarks.harness.plans import EVERY_KIND_OF_STEP
from labctl.journal.differences import first_difference
from tests.commands import labctl

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/shown.json"))
# Since 0.1.0 the drivers ask other things as they connect. The last session is unfinished.
VERDICTS = {"0.1.0": ["re-evaluated"] * 5 + ["unchecked"], "0.2.0": ["identical"] * 9}
LATE = ["--reason", "The example certificates may have run out since."]


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request, here):
    shutil.unpack_archive(request.param / "laboratory.tar.xz", here, filter="data")
    return request.param


@pytest.fixture
def shown(release):
    """What that release itself printed."""
    return json.loads((release / "shown.json").read_text(encoding="utf-8"))


def test_the_database_shows_what_it_showed(shown):
    assert labctl("verify", "--json").json["intact"]
    assert len(labctl("sessions", "--json").json["sessions"]) == len(shown["sessions"])
    for session in shown["sessions"]:
        assert first_difference(session, labctl("show", session["session"], "--json").json) is None
    assert first_difference(shown["certificates"], labctl("certificates", "--json").json) is None
    item = labctl("equipment", "show", "W-5K", "--json").json
    assert item["calibrations"][0].items() >= shown["equipment"]["calibrations"][0].items()


def test_its_sessions_replay(release, shown):
    names = [session["session"] for session in shown["sessions"]]
    verdicts = [labctl("replay", name, "--json").json["verdict"] for name in names]
    assert verdicts == VERDICTS[release.name]


def test_its_unfinished_session_resumes(release, shown):
    assert shown["sessions"][-1]["status"] == "interrupted"
    assert labctl("resume", "last", *LATE, "--json").json["status"] == "complete"
    assert labctl("replay", "last", "--json").json["verdict"] == VERDICTS[release.name][0]


def test_its_certificates_come_out_and_verify(shown):
    for each in shown["certificates"]["certificates"]:
        files = labctl("certificate", each["session"], "--number", each["number"], "--json").json
        assert labctl("verify", "--pdf", files["pdf"], "--json").json["intact"]


def test_its_bundle_imports_and_replays(release):
    assert labctl("import", release / "session.zip", "--db", "other.db").code == 0
    assert (
        labctl("replay", "last", "--db", "other.db", "--json").json["verdict"]
        == VERDICTS[release.name][0]
    )


@pytest.mark.parametrize("procedure", EVERY_KIND_OF_STEP)
def test_its_plans_and_written_readings_load(release, procedure):
    files = [f"readings/{procedure}.csv", "--plan", f"plans/{procedure}.toml"]
    assert labctl("evaluate", procedure, *files, "--json").json["points"]


def test_its_bench_equipment_and_scenario_make_a_run(release):
    assert labctl("equipment", "import", "equipment.toml", "--db", "new.db").code == 0
    files = ["--bench", "bench.toml", "--scenario", "scenario.toml", "--db", "new.db"]
    assert labctl("run", "increments", "--simulate", *files, *LATE).code == 0


def test_its_budget_gives_the_published_rainfall(release):
    gum = labctl("budget", "budget.toml", "--trials", 0, "--json").json["gum"]
    assert gum["value"] == pytest.approx(125.07, abs=0.01)
