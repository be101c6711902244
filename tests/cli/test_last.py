"""What `last` means, after a batch and with a wrong clock."""

from datetime import timedelta

import pytest

from benchmarks.harness.batches import calibrate_batch
from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.exchange import export_session, import_bundle
from labctl.journal.recorder import local_now
from labctl.records import Records
from tests.commands import labctl

CORRECT = ("correct", "f.csv", "--column", "level", "--kind", "level", "--out", "c.csv")


def run_on_day(mocker, records, days_from_now):
    mocker.patch("labctl.runner.run.local_now", lambda: local_now() + timedelta(days_from_now))
    return calibrate(plan=SHORT_STATIC, records=records, reason="The clock is wrong.").name


def test_last_is_the_session_made_last_whatever_the_clock_said(here, mocker):
    with Records("labctl.db") as records:
        for days in (0, -400, 3000, 0):
            name = run_on_day(mocker, records, days)
            assert labctl("show", "last", "--json").json["session"] == name


@pytest.mark.parametrize(("days", "becomes_last"), [(-2, False), (2, True)])
def test_an_imported_session_is_last_only_if_it_was_made_later(here, mocker, days, becomes_last):
    with Records("labctl.db") as records, Records(None) as elsewhere:
        own, other = run_on_day(mocker, records, 0), run_on_day(mocker, elsewhere, days)
        export_session(elsewhere, other, "s.zip")
        import_bundle(records, "s.zip")
        assert records.load("last").name == (other if becomes_last else own)


def test_after_a_batch_a_station_must_be_named(here):
    with Records("labctl.db") as records:
        batch = calibrate_batch(2, SHORT_STATIC, procedure="static", records=records).batch.name
    (here / "f.csv").write_text("level (mm)\n30\n31\n", encoding="utf-8")
    for name in ("last", batch):
        for command in ((*CORRECT, "--session", name), ("export", name, "--out", "s.zip")):
            refusal = labctl(*command).refusal()
            assert f"{name}-A (gauge SIM001), {name}-B (gauge SIM002)" in refusal
    assert not {"c.csv", "s.zip"} & {path.name for path in here.iterdir()}

    assert labctl(*CORRECT, "--session", "last-A", "--json").json["session"] == f"{batch}-A"
    assert labctl("export", "last-b", "--out", "s.zip", "--json").json["session"] == f"{batch}-B"
    assert "no session 'last-C'" in labctl("export", "last-C", "--out", "s.zip").refusal()
    for command in ("replay", "verify"):
        looked = labctl(command, "last")
        assert (looked.code, "was a batch, and this is its station" in looked.err) == (0, True)
