"""Backups put back, and databases that were damaged by doing that by hand."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC, as_toml
from labctl.records import Records
from tests.commands import labctl

ISSUE = ("--issue", "S", "--customer-address", "A", "--no-annex", "--json")
RUN = ("run", "static", "--simulate", "--plan", "plan.toml")


def names(db="labctl.db"):
    return [each["session"] for each in labctl("sessions", "--db", db, "--json").json["sessions"]]


@pytest.fixture
def crashed(here, session):
    """backup.db has one session. labctl.db has three, and the last is only in its -wal."""
    (here / "plan.toml").write_text(as_toml(SHORT_STATIC | {"trials": 0}), encoding="utf-8")
    labctl("backup", "--out", "backup.db")
    Path("labctl.db").rename("live.db")
    with Records("live.db") as records:
        calibrate(plan=SHORT_STATIC, records=records, seed=2)
    with Records("live.db") as records:
        calibrate(plan=SHORT_STATIC, records=records, seed=3)
        for ending in ("", "-wal"):
            shutil.copy(f"live.db{ending}", f"labctl.db{ending}")
    return names("live.db")


def test_a_backup_copied_by_hand_beside_an_old_log_is_noticed_before_a_run(crashed):
    shutil.copy("backup.db", "labctl.db")
    refusal = labctl(*RUN).refusal()
    assert "labctl.db is damaged" in refusal and "labctl restore" in refusal
    assert labctl("verify").code in (1, 2)

    assert "is damaged, so labctl cannot list" in labctl("restore", "backup.db").err
    assert labctl(*RUN).code == 0
    assert labctl("verify", "--json").json["intact"]


def test_damage_that_no_query_meets_is_noticed_too(here, session):
    with closing(sqlite3.connect("labctl.db")) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'guesses'")
        (size,) = connection.execute("PRAGMA page_size").fetchone()
    with Path("labctl.db").open("r+b") as file:
        file.seek((page[0] - 1) * size)
        file.write(b"\xff" * 64)
    assert names() == [session]
    assert "is damaged" in labctl("run", "static", "--simulate").refusal()
    assert "the file is damaged" in labctl("verify", "--json").json["problems"][0]
    assert "Keep your older backups" in labctl("backup", "--out", "bad.db").err
    assert "Choose another backup" in labctl("restore", "bad.db", "--db", "new.db").refusal()


def test_a_restore_keeps_what_was_there_with_its_log(crashed):
    before = Path("backup.db").read_bytes()
    restored = labctl("restore", "backup.db", "--json").json
    with closing(sqlite3.connect("labctl.db")) as connection:
        assert connection.execute("PRAGMA journal_mode").fetchone() == ("wal",)
    assert sorted(restored["lacking"]["sessions"]) == sorted(crashed[1:])
    assert not Path("labctl.db-wal").exists()
    assert (names(), names(restored["kept"])) == (crashed[:1], crashed)
    assert labctl(*RUN).code == 0
    assert labctl("verify", "--json").json["intact"]
    assert Path("backup.db").read_bytes() == before

    labctl("export", crashed[2], "--db", restored["kept"], "--out", "s.zip")
    assert labctl("import", "s.zip").code == 0
    again = labctl("restore", "backup.db", "--json").json
    assert again["kept"] != restored["kept"] and len(names(again["kept"])) == 3


@pytest.mark.parametrize("left", ["garbage", "only its log"])
def test_a_database_that_is_past_reading_is_replaced(crashed, left):
    Path("labctl.db").write_bytes(b"\x01" * 5000)
    if left == "only its log":
        Path("labctl.db").unlink()
    assert labctl("restore", "backup.db").code == 0
    assert names() == crashed[:1]
    assert labctl("verify", "--json").json["intact"]


def test_what_is_no_backup_changes_nothing(here, session):
    (here / "empty.db").touch()
    (here / "notes.txt").write_text("Not a database, but long enough. " * 9, encoding="utf-8")
    (here / "cut.db").write_bytes((here / "labctl.db").read_bytes()[:50_000])
    before = {path.name: path.read_bytes() for path in here.iterdir()}
    for backup, words in {
        "none.db": "There is no file",
        "empty.db": "is empty",
        "notes.txt": "is not a labctl database",
        "cut.db": "is damaged",
        "labctl.db": "is the database itself",
    }.items():
        assert words in labctl("restore", backup).refusal()
    assert "not a labctl database" in labctl("restore", "labctl.db", "--db", "notes.txt").refusal()
    assert {path.name: path.read_bytes() for path in here.iterdir()} == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such permissions")
def test_who_may_read_and_write_stays_the_same(session):
    labctl("backup", "--out", "labctl.db.partial")
    assert "Rename it" in labctl("restore", "labctl.db.partial").refusal()
    Path("labctl.db.partial").rename("backup.db")
    Path("labctl.db").chmod(0o660)
    kept = labctl("restore", "backup.db", "--json").json["kept"]
    assert [Path(name).stat().st_mode & 0o777 for name in ("labctl.db", kept)] == [0o660] * 2


def test_a_lost_change_of_the_register_is_named(session):
    labctl("backup", "--out", "backup.db")
    assert labctl("restore", "backup.db").err == ""
    labctl("equipment", "add", "B", "kind=balance")
    assert "equipment register: 1." in labctl("restore", "backup.db").err


def test_a_database_in_use_is_not_replaced(here, session):
    labctl("backup", "--out", "backup.db")
    with Records("labctl.db") as records:
        records.sessions()
        assert "is in use" in labctl("restore", "backup.db").refusal()
    assert sorted(path.name for path in here.iterdir()) == ["backup.db", "labctl.db"]


def test_a_number_given_twice_overwrites_no_certificate(here, session):
    labctl("backup", "--out", "backup.db")
    first = labctl("certificate", "last", "--customer", "First", *ISSUE).json
    files = {key: Path(first[key]).read_bytes() for key in ("pdf", "dcc")}
    assert labctl("certificate", "last", "--json").json["pdf"] == first["pdf"]
    assert f"lacks these certificates: {first['number']}" in labctl("restore", "backup.db").err

    issued = labctl("certificate", "last", "--customer", "Second", *ISSUE)
    second = issued.json
    assert second["number"] == first["number"]
    assert "may have been given twice" in issued.err
    assert any("given twice" in warning for warning in second["warnings"])
    assert {key: Path(first[key]).read_bytes() for key in files} == files
    assert labctl("verify", "--pdf", second["pdf"], "--json").json["intact"]
    assert labctl("certificate", "last", "--json").json["pdf"] == second["pdf"]
