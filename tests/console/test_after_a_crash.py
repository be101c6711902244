"""The first page and the next run, when the last run has died with its pump running."""

import subprocess
import sys

import pytest

from benchmarks.harness.consoles import client_of, controller_here, eventually, shown, words
from benchmarks.harness.plans import SHORT_INTENSITY, as_toml
from benchmarks.harness.served import served
from labctl.runner.surroundings import claim_bench
from tests.commands import labctl

ALARM = "THE PUMP MAY STILL BE RUNNING"
PLAN = SHORT_INTENSITY | {"least_level_mm": 0}


@pytest.fixture
def bench(here):
    """Served instruments, whose pump a killed run has left turning."""
    (here / "plan.toml").write_text(as_toml(PLAN), encoding="utf-8")
    with served(tcp=True) as bench:
        command = [sys.executable, "-m", "labctl", "run", "intensity", "--plan", "plan.toml"]
        command += ["--bench", bench.bench_file]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, stdin=subprocess.PIPE, **quiet) as process:
            try:
                process.stdin.write(b"\n" * 50)
                process.stdin.flush()
                bench.wait_until(lambda status: status["pump_is_turning"])
            finally:
                process.kill()
        yield bench


def first_page(client, expected):
    return eventually(lambda: expected in (text := words(client.get("/").text)) and text)


def alarm(client):
    return client.get("/run/status").json()["alarm"]


def test_it_says_that_a_session_waits_and_that_its_pump_was_stopped(bench):
    assert ALARM in labctl("show", "last").out.splitlines()[-1]
    assert ALARM in labctl("show", "last", "--json").json["alarm"]
    # A run that never speaks to this pump must not hide it.
    assert labctl("run", "increments", "--simulate", "--bench", bench.bench_file).code == 0
    assert bench.status()["pump_is_turning"]
    with controller_here(bench_file=bench.bench_file, simulate=False) as controller:
        client = client_of(controller)
        page = first_page(client, "The pump was stopped.")
        assert "A SIMULATED session waits to be resumed: intensity" in page
        assert (bench.status()["pump_is_turning"], alarm(client)) == (False, None)

        client.post(f"/sessions/{controller.records.sessions()[0].name}")
        client.post("/run/stop")
        controller.run.join()
        assert "session waits" not in words(client.get("/").text)


def test_a_pump_out_of_reach_raises_the_alarm_until_it_is_seen_to_stand(bench):
    port = bench.ports["pump"]
    wrong = bench.bench_file.read_text(encoding="utf-8").replace(port, "no such port")
    (own := bench.bench_file.with_name("own.toml")).write_text(wrong, encoding="utf-8")
    with controller_here(bench_file=own, simulate=False) as controller:
        client = client_of(controller)
        first_page(client, "The pump could not be reached.")
        assert ALARM in alarm(client)

        own.write_bytes(bench.bench_file.read_bytes())
        shown(client, "/instruments", "Standing still")
        assert (bench.status()["pump_is_turning"], alarm(client)) == (False, None)
        first_page(client, "The pump was stopped.")


def test_a_pump_that_comes_back_is_stopped_without_the_live_readings(bench, mocker):
    mocker.patch("labctl.console.waiting._TRY_AGAIN_S", 0.1)
    wrong = bench.bench_file.read_text(encoding="utf-8").replace(bench.ports["pump"], "none")
    (own := bench.bench_file.with_name("own.toml")).write_text(wrong, encoding="utf-8")
    with controller_here(bench_file=own, simulate=False) as controller:
        client = client_of(controller)
        first_page(client, "The pump could not be reached.")
        client.post("/run/acknowledge")
        tried = mocker.spy(controller.alarms, "sound")
        eventually(lambda: client.get("/waiting") and tried.call_count)
        assert alarm(client) is None

        own.write_bytes(bench.bench_file.read_bytes())
        first_page(client, "The pump was stopped.")
    assert not bench.status()["pump_is_turning"]


def test_a_bench_in_other_hands_raises_no_alarm_and_the_next_run_stops_the_pump(bench, mocker):
    mocker.patch("labctl.runner.surroundings._PATIENCE_S", 0.1)
    with (
        controller_here(bench_file=bench.bench_file, simulate=False) as controller,
        claim_bench(bench.settings),
    ):
        client = client_of(controller)
        first_page(client, "Another labctl has this bench now")
        assert (bench.status()["pump_is_turning"], alarm(client)) == (True, None)

    command = [sys.executable, "-m", "labctl", "run", "static", "--bench", bench.bench_file]
    streams = {"stdin": subprocess.DEVNULL, "capture_output": True, "encoding": "utf-8"}
    static = subprocess.run(command, check=False, **streams)
    assert "waits to be resumed. Its pump was stopped." in static.stderr
    assert not bench.status()["pump_is_turning"]
