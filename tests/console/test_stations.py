"""Several gauges at once, and runs that another process has started."""

import subprocess
import sys

import pytest

from benchmarks.harness.consoles import (
    PATIENCE_S,
    client_of,
    controller_here,
    eventually,
    form_in,
    run_screen,
    start_form,
    words,
    write_plans,
)
from labctl import certificates
from labctl.journal.events import StepBegan

GAINS = {"A": 0.04, "B": -0.03, "C": 0.0, "D": 0.08}


def batch_form(client, stations="ABCD", **typed):
    form = {k: v for k, v in form_in(client.get("/stations")).items() if not k.startswith("use-")}
    for name in stations:
        form |= {f"use-{name}": name, f"method-{name}": "intensity/intensity-short.toml"}
        form[f"item-{name}"] = f"Gauge {name}"
    return form | {"hands": "simulated", "speed": "10000"} | typed


def test_four_gauges_go_to_four_certificates_each_with_its_own_error(here):
    write_plans(here)
    scenario = {"stations": [{"gauge": {"gain_error": gain}} for gain in GAINS.values()]}
    with controller_here(scenario) as controller:
        client = client_of(controller)
        form = batch_form(client, customer="Met Office", customer_address="1 Road")
        assert "for 4 gauges" in words(client.post("/stations/outline", data=form).text)
        assert client.post("/stations", data=form).url.path == "/run"
        controller.run.join()
        screen = client.get("/run/view").json()["parts"]
        assert "All complete" in screen["instruction"] and "✓ Complete" in screen["tile-4"]

        sessions = controller.records.sessions()
        errors = {s.station: s.result.points[0].values["error_percent"] for s in sessions}
        assert errors == pytest.approx({name: 100 * gain for name, gain in GAINS.items()}, abs=1.2)
        page = client.get(
            "/certificates/batch", params={f"of-{s.name}": s.name for s in sessions[::-1]}
        )
        issued = client.post(
            page.url.path, data=form_in(page) | {"action": "issue", "issued_by": "M"}
        )
        assert words(issued.text).count("✓ issued") == 4
        assert [each.session[-1] for each in certificates.issued(controller.records)] == [*"ABCD"]


def test_one_station_is_stopped_and_resumed_while_the_other_goes_on(client, controller):
    client.post("/stations", data=batch_form(client, "AB", hands="mine", speed="50"))
    run = controller.run
    eventually(lambda: "A and B: " in run_screen(client))

    client.post(f"/run/{run.key}/stop", data={"session": run.stations["B"].started.session})
    eventually(lambda: run.stations["B"].ended)
    while not (asked := eventually(lambda: run.scene.prompted)).prompt.text.startswith("B: Stop"):
        choice = asked.prompt.choices[0]
        client.post(f"/run/{run.key}/answer", data={"prompt": asked.number, "choice": choice})
        eventually(lambda: run.scene.prompted is not asked)
    assert "B ■ Stopped" in run_screen(client) and run.stations["A"].ended is None
    client.post(f"/run/{run.key}/answer", data={"prompt": asked.number, "choice": "resume"})
    eventually(lambda: run.stations["B"].ended is None)

    client.post("/run/stop")
    run.join()
    again = {"hands": "simulated", "speed": "10000", "action": "batch"}
    client.post(f"/sessions/{run.sessions[0]}", data=again)
    controller.run.join()
    assert [session.status for session in controller.records.sessions()] == ["complete"] * 2


def test_the_errors_so_far_are_there_after_a_resume(client, controller):
    def errors():
        (figure,) = client.get("/run/view").json()["plots"]["errors"]
        return figure["series"][0]["y"]

    client.post("/", data=start_form())
    run, notice = controller.run, controller.run.trainer.bench.notice

    def stop_at_the_last_step(event):
        notice(event)
        if isinstance(event, StepBegan) and event.number == event.total:
            run.stop("Enough.")

    run.trainer.bench.notice = stop_at_the_last_step
    run.trainer.set(10_000, by_hand=False)
    run.join()
    before = errors()
    client.post("/sessions/last", data={"hands": "mine", "speed": "1"})
    assert controller.run is not run and errors() == before and len(before) >= 3


def test_stop_reaches_a_run_in_a_terminal(client, controller):
    command = [sys.executable, "-m", "labctl", "run", "intensity", "--simulate", "--speed", "20"]
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **quiet, encoding="utf-8") as terminal:
        try:
            eventually(lambda: client.get("/run/status").json()["running"])
            assert client.get("/").url.path == "/elsewhere"
            assert client.post("/run/stop").url.path == "/elsewhere"
            assert "from the console" in terminal.communicate(timeout=PATIENCE_S)[1]
        finally:
            terminal.kill()
    view = client.get("/elsewhere/view").json()
    assert not view["running"] and "■ Stopped" in view["parts"]["tile-1"]
    assert controller.records.load("last").status == "aborted"
