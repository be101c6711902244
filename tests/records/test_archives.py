"""Databases that cannot be written to, as in an archive."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.records import Records
from tests.commands import Outcome

RELEASE = Path(__file__).parents[1] / "releases/0.2.0"
DB = "Archiv #1 ü%20/labctl.db"
IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0

pytestmark = pytest.mark.skipif(
    IS_ROOT and not shutil.which("setpriv"), reason="root needs setpriv to heed permissions"
)


def labctl(*arguments):
    """In a process of its own, which heeds permissions even if it is root's."""
    command = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * IS_ROOT
    command += [sys.executable, "-m", "labctl", *arguments, "--db", DB]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    return Outcome(done.returncode, done.stdout, done.stderr)


@pytest.fixture
def archive(here):
    """Makes the folder; calling it locks it, and it must hold the same bytes in the end."""
    folder, locked = Path(DB).parent, {}
    folder.mkdir()

    def lock(*, files=True, whole=True):
        for path in folder.iterdir():
            locked[path] = path.read_bytes()
            path.chmod(0o444 if files else 0o644)
        folder.chmod(0o555 if whole else 0o755)

    yield lock
    folder.chmod(0o755)
    assert {path: path.read_bytes() for path in folder.iterdir()} == locked


def test_an_archive_is_read_verified_and_exported_but_not_changed(session, archive):
    shutil.move("labctl.db", DB)
    archive()
    assert labctl("verify", "--json").json["intact"]
    assert labctl("replay", "last", "--json").json["verdict"] == "identical"
    assert labctl("export", "last", "--out", "s.zip").code == 0
    assert labctl("backup", "--out", "copy.db").code == 0
    if sys.platform != "win32":  # where chmod does not lock a folder
        assert "Name another with --out" in labctl("backup").refusal()
    assert "is read-only" in labctl("run", "static", "--simulate").refusal()
    assert "is read-only" in labctl("equipment", "add", "B", "kind=balance").refusal()


@pytest.mark.parametrize("locked", [{"files": False}, {"whole": False}], ids=["folder", "file"])
def test_either_the_file_or_its_folder_may_be_locked(session, archive, locked):
    if sys.platform == "win32" and "files" in locked:
        pytest.skip("chmod does not lock a folder on Windows")
    shutil.move("labctl.db", DB)
    archive(**locked)
    assert labctl("show", "last", "--json").json["session"] == session


def test_an_earlier_releases_archive_opens_without_being_migrated(archive):
    shutil.unpack_archive(RELEASE / "laboratory.tar.xz", "old", filter="data")
    shutil.move("old/labctl.db", DB)
    archive()
    shown = json.loads((RELEASE / "shown.json").read_text(encoding="utf-8"))
    first = shown["certificates"]["certificates"][0]
    assert labctl("verify", "--json").json["intact"]
    files = labctl("certificate", first["session"], "--number", first["number"], "--json").json
    assert labctl("verify", "--pdf", files["pdf"], "--json").json["intact"]


@pytest.mark.parametrize("endings", [("", "-wal"), ("", "-wal", "-shm")])
def test_what_is_only_in_an_archived_log_is_read_too(session, archive, endings):
    with Records("labctl.db") as records:
        newer = calibrate(plan=SHORT_STATIC, records=records).name
        for ending in endings:
            shutil.copy(f"labctl.db{ending}", DB + ending)
    archive()
    assert labctl("show", "last", "--json").json["session"] == newer


def test_a_reader_who_cannot_write_sees_what_the_owner_adds(session, mocker):
    mocker.patch("labctl.records.sqlite.is_write_protected", side_effect=[True, False])
    with Records("labctl.db") as reader:
        assert len(reader.sessions()) == 1
        with Records("labctl.db") as owner:
            calibrate(plan=SHORT_STATIC, records=owner)
        assert len(reader.sessions()) == 2
