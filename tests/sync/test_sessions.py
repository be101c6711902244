import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import text

from benchmarks.harness.benches import Calibration, calibrate
from benchmarks.harness.copies import copy_session
from benchmarks.harness.plans import SHORT_STATIC
from labctl.journal.events import Taken
from labctl.records import Records
from labctl.records.address import parse_url
from labctl.records.membership import membership
from labctl.records.verify import verify
from labctl.sync import sessions, sync_after_session
from labctl.sync import sync as sync_bench
from tests.commands import labctl
from tests.sync.steps import change, counts, seals, sync


def test_sessions_go_up_once_and_replay_there(new_bench, template, laboratory, desk):
    bench = new_bench("a", 1)
    of_a_batch = copy_session(template, bench, name=f"{template.name}-A")
    assert counts(sync(bench, laboratory)) == (2, 0, [])
    assert counts(sync(bench, laboratory)) == (0, 0, [])
    assert seals(desk) == seals(bench)
    assert verify(desk) == []
    assert labctl("replay", of_a_batch, "--db", laboratory, "--json").json["verdict"] == "identical"


def test_a_running_session_waits_for_the_next_sync(new_bench, laboratory, desk):
    bench, reports = new_bench("a", 0), []

    def meanwhile(event, *_):
        if isinstance(event, Taken) and not reports:
            reports.append(sync_bench(bench, parse_url(laboratory)))

    run = calibrate(plan=SHORT_STATIC, records=bench, interfere=meanwhile)
    assert (reports[0].sessions, reports[0].problems, desk.sessions()) == ([], [], [])
    assert sync_after_session(bench, laboratory) == []
    assert desk.load("last").result == run.result


def test_a_resumed_session_is_extended(unfinished, laboratory, desk):
    bench = unfinished.records
    behind = Records(bench.backup("behind.db"))
    sync(bench, laboratory)
    assert desk.load("last").status == "aborted"
    unfinished.resume()
    assert counts(sync(bench, laboratory)) == (1, 0, [])
    with behind:
        assert counts(sync(behind, laboratory)) == (0, 0, [])
    assert (seals(desk), verify(desk)) == (seals(bench), [])
    assert desk.load("last").status == "complete"


def test_a_session_resumed_in_two_places_is_reported_and_left(unfinished, laboratory, desk):
    with Records(unfinished.records.backup("b.db")) as other:
        unfinished.resume()
        elsewhere = Calibration(other, unfinished.name)
        elsewhere.resume(lambda event, inbox, _: isinstance(event, Taken) and inbox.stop("No."))
        sync(other, laboratory)
        for _ in range(2):
            (problem,) = sync(unfinished.records, laboratory)["problems"]
            assert unfinished.name in problem and "another journal" in problem
        assert seals(desk) == seals(other) != seals(unfinished.records)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE journal SET time_s = time_s + 1 WHERE entry = 40",
        "UPDATE sessions SET started = 'x'",
    ],
)
def test_a_damaged_session_stays_behind_alone(new_bench, template, laboratory, desk, damage):
    bench = new_bench("a", 1)
    change(bench, damage)
    sound = copy_session(template, bench)
    (problem,) = sync(bench, laboratory)["problems"]
    assert "damaged" in problem
    assert list(seals(desk)) == [sound]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda entry: entry._replace(data=entry.data + b" "),
        lambda entry: entry._replace(time_s=entry.time_s + 1e-9),
        lambda entry: entry._replace(number=100_000),
    ],
)
def test_the_server_refuses_a_journal_spoilt_on_the_way(new_bench, laboratory, desk, mocker, spoil):
    store_all = sessions.store_all

    def spoiling(connection, name, entries):
        store_all(connection, name, (spoil(e) if e.number == 40 else e for e in entries))

    mocker.patch.object(sessions, "store_all", spoiling)
    (problem,) = sync(new_bench("a"), laboratory)["problems"]
    assert "does not come to its seal" in problem
    assert (desk.sessions(), verify(desk)) == ([], [])


def test_a_sync_that_is_cut_off_is_repeated(new_bench, laboratory, desk, mocker):
    bench, store_all, calls = new_bench("a", 3), sessions.store_all, []

    def cut_the_second(connection, name, entries):
        store_all(connection, name, entries)
        calls.append(name)
        if len(calls) == 2:
            connection.execute(text("SELECT pg_terminate_backend(pg_backend_pid())"))

    mocker.patch.object(sessions, "store_all", cut_the_second)
    sent, _, (problem,) = counts(sync(bench, laboratory))
    assert (sent, list(seals(desk)), verify(desk)) == (1, calls[:1], [])
    assert "cut off" in problem and membership(bench).synced is None
    assert counts(sync(bench, laboratory)) == (2, 0, [])
    assert (seals(desk), verify(desk)) == (seals(bench), [])


def test_benches_that_meet_an_empty_server_at_once_send_each_session_once(new_bench, laboratory):
    new_bench("0", 2).close()
    benches = [Records(shutil.copy("0.db", f"{n}.db")) for n in (1, 2, 3, 4)]
    with ThreadPoolExecutor(4) as pool:
        reports = list(pool.map(lambda bench: sync_bench(bench, parse_url(laboratory)), benches))
    assert [problem for report in reports for problem in report.problems] == []
    assert sorted(name for r in reports for name in r.sessions) == sorted(seals(benches[0]))
    for bench in benches:
        bench.close()


def test_a_server_that_hangs_does_not_hold_up_the_bench(new_bench, laboratory, desk, mocker):
    bench = new_bench("a")
    mocker.patch("labctl.sync.syncing._LONGEST_AFTER_SESSION_S", 0.3)
    with desk.database.writing(bench.load("last").name):
        (warning,) = sync_after_session(bench, laboratory)
    assert "not waited for" in warning
    for worker in (thread for thread in threading.enumerate() if thread.name == "sync"):
        worker.join()
    assert seals(desk) == seals(bench)
