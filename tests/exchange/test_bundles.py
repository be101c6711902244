import json
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from labctl.exchange import bundle, export_session, import_bundle
from labctl.journal.events import Taken
from labctl.journal.recorder import local_now
from labctl.records import Records
from labctl.records.entries import first_link, link
from tests.commands import labctl


@pytest.fixture
def members(session):
    labctl("export", session, "--out", "s.zip")
    with zipfile.ZipFile("s.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile("s.zip", "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def with_manifest(members, **changes):
    return members | {"manifest.json": json.dumps(json.loads(members["manifest.json"]) | changes)}


def resealed(members, edit):
    """A journal that was changed by someone who also knew how to make its seal."""
    lines = edit([json.loads(line) for line in members["journal.jsonl"].splitlines()])
    seal = first_link(json.loads(members["manifest.json"])["session"])
    for number, (time_s, kind, channel, data) in enumerate(lines, 1):
        seal = link(seal, number, time_s, kind, channel, data.encode(errors="surrogateescape"))
    journal = "".join(json.dumps(line) + "\n" for line in lines)
    return with_manifest(members, entries=len(lines), seal=seal.hex()) | {"journal.jsonl": journal}


def refused():
    before = sorted(Path().rglob("*"))
    message = labctl("import", "s.zip", "--db", "other.db").refusal()
    assert sorted(Path().rglob("*")) == before
    assert "s.zip" in message
    return message


def test_a_bundle_replays_elsewhere_and_imports_once(session, members):
    assert labctl("import", "s.zip", "--db", "other.db", "--json").json["session"] == session
    imported = Path("other.db").read_bytes()
    assert labctl("import", "s.zip", "--db", "other.db", "--json").json["added"] == 0
    assert Path("other.db").read_bytes() == imported
    assert labctl("verify", "--db", "other.db").code == 0
    replayed = labctl("replay", session, "--db", "other.db", "--json").json
    assert replayed["verdict"] == "identical"
    assert replayed["simulated"]
    assert replayed["points"] == labctl("show", session, "--json").json["points"]


def test_bytes_that_are_no_text_survive(here):
    scenario = {"faults": {"rate": 0.2, "kinds": ["noise", "flipped bit"]}}
    with Records(None) as first, Records(None) as second:
        name = calibrate(plan=SHORT_STATIC, scenario=scenario, records=first).name
        export_session(first, name, "s.zip")
        import_bundle(second, "s.zip")
        assert list(second.entries(name)) == list(first.entries(name))
        assert any(not e.data.isascii() for e in first.entries(name) if e.kind == "read")


def test_a_session_resumed_elsewhere_comes_back_but_not_one_resumed_in_both_places(here, mocker):
    def stop(event, inbox, surroundings):
        if isinstance(event, Taken):
            inbox.stop("Lunch.")

    with Records("labctl.db") as records:
        name = calibrate(plan=SHORT_STATIC, records=records, interfere=stop).name
    labctl("export", name, "--out", "begun.zip")
    for days, db in enumerate(("second.db", "third.db"), 1):
        mocker.patch("labctl.runner.run.local_now", return_value=local_now() + timedelta(days))
        labctl("import", "begun.zip", "--db", db)
        assert labctl("resume", name, "--db", db).code == 0
        labctl("export", name, "--out", f"{db}.zip", "--db", db)
    assert labctl("import", "second.db.zip", "--json").json["status"] == "complete"
    assert labctl("import", "begun.zip", "--json").json["added"] == 0
    assert "resumed in both places" in labctl("import", "third.db.zip").refusal()
    assert labctl("replay", name).code == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda m: m | {"journal.jsonl": m["journal.jsonl"].replace(b"SIM001", b"SIM002")},
        lambda m: m | {"journal.jsonl": b"".join(m["journal.jsonl"].splitlines(True)[:-1])},
        lambda m: m | {"journal.jsonl": m["journal.jsonl"] * 2},
        lambda m: m | {"journal.jsonl": b"[" * 100_000},
        lambda m: m | {"manifest.json": b"[]"},
        lambda m: m | {"../outside.txt": b"text"},
        lambda m: {"manifest.json": m["manifest.json"]},
        lambda m: with_manifest(m, session="../../outside"),
        lambda m: resealed(m, lambda lines: [line for line in lines if line[1] != "label"]),
        lambda m: resealed(m, lambda lines: [line for line in lines if line[1] != "result"]),
        lambda m: resealed(m, lambda lines: lines[1:]),
        lambda m: resealed(m, lambda lines: [*lines, [9.0, "observation", "Room", "7"]]),
        lambda m: resealed(m, lambda lines: [*lines, [9.0, "end", "lost", ""]]),
    ],
)
def test_a_damaged_bundle_is_refused_whole(members, damage):
    pack(damage(members))
    assert "damaged" in refused()


def test_a_cut_file_is_refused(members):
    Path("s.zip").write_bytes(Path("s.zip").read_bytes()[:-100])
    assert "damaged" in refused()


def test_a_newer_bundle_says_so(members):
    pack(with_manifest(members, format=2, more="keys"))
    assert "newer release" in refused()


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_UNPACKED_BYTES", "MOST_ENTRIES"])
def test_a_bundle_past_a_limit_is_refused(members, monkeypatch, limit):
    monkeypatch.setattr(bundle, limit, 100)
    assert "at most" in refused()


def test_a_method_that_unpacks_without_bound_is_refused(members):
    pack(members, zipfile.ZIP_BZIP2)
    assert "deflate" in refused()
