"""Answering, stopping and resuming through the routes."""

import socket
from contextlib import ExitStack

import httpx
import pytest

from benchmarks.harness.consoles import (
    client_of,
    controller_here,
    eventually,
    is_a_dose,
    run_screen,
    served,
    shown,
    slow_down_at,
    start_form,
    words,
    write_plans,
)
from labctl.framework.observations import Room
from labctl.framework.procedure import find_procedure
from labctl.runner.history import History
from tests.test_own_procedure import install

HURRY = {"hands": "simulated", "speed": "10000"}


def question(controller, after=0):
    def look():
        prompted = controller.run.scene.prompted
        return prompted and prompted.needs_answer and prompted.number > after and prompted

    return eventually(look)


def send(client, controller, what, **form):
    return client.post(f"/run/{controller.run.key}/{what}", data=form)


def ending(controller):
    eventually(lambda: not controller.is_running)
    controller.run.join()
    return controller.run.scene.ended


@pytest.fixture
def pumping(client, controller):
    """The simulated bench, with water flowing in real time."""
    client.post("/", data=start_form("intensity", "long", speed="1000"))
    slow_down_at(controller, is_a_dose)
    send(client, controller, "train", hands="simulated")
    bench = controller.run.trainer.bench
    eventually(lambda: bench.speed == 1 and "Pump running" in run_screen(client))
    assert bench.pump_is_turning
    return bench


def test_an_old_or_doubled_answer_does_nothing(client, controller):
    client.post("/", data=start_form(speed="100"))
    first, earlier_run = question(controller), controller.run.key
    client.post("/run/stop")
    ending(controller)

    client.post("/", data=start_form(speed="100"))
    assert question(controller).number == first.number
    client.post(f"/run/{earlier_run}/answer", data={"prompt": first.number, "choice": "stop"})
    send(client, controller, "answer", prompt=first.number, choice="not on offer")
    send(client, controller, "answer", prompt=first.number, choice="done")
    second = question(controller, after=first.number)
    send(client, controller, "answer", prompt=first.number, choice="stop")
    send(client, controller, "answer", prompt=second.number, choice="done")
    assert question(controller, after=second.number)


def test_number_fields_take_a_decimal_comma_and_name_a_slip(here):
    write_plans(here)
    with controller_here({"ambient": {"driver": "none"}}) as controller:
        client = client_of(controller)
        client.post("/", data=start_form(speed="100"))
        typed = {"prompt": question(controller).number, "temperature_c": "21,5"}
        typed |= {"humidity_percent": "48.5", "pressure_hpa": "1,013"}
        assert list(send(client, controller, "answer", **typed).json()) == ["pressure_hpa"]

        send(client, controller, "answer", **typed | {"pressure_hpa": " 1013,2"})
        eventually(lambda: "21.5 °C" in run_screen(client))
        history = History.load(controller.workspace.records, controller.run.scene.started.session)
        (room,) = history.observations(find_procedure("static"))
        assert isinstance(room, Room) and room.pressure_hpa == 1013.2


def test_stop_stops_the_pump_and_the_session_can_be_resumed(client, controller, pumping):
    assert "hidden" not in client.get("/sessions").text.partition('id="stop"')[2].split(">")[0]
    client.post("/run/stop")
    assert ending(controller).status == "aborted" and not pumping.pump_is_turning
    assert "Pump standing" in run_screen(client)

    assert "Stopped by the operator." in client.get("/sessions/last").text
    assert client.post("/sessions/last", data=HURRY).url.path == "/run"
    assert ending(controller).status == "complete"
    assert len(controller.workspace.records.sessions()) == 1
    assert "is complete already" in client.post("/sessions/last", data=HURRY).text


def test_shutting_down_stops_the_pump(controller, pumping):
    controller.close("The console was shut down.")
    assert not pumping.pump_is_turning
    assert controller.workspace.records.load("last").status == "aborted"


def test_a_pump_that_does_not_answer_stop_raises_an_alarm_on_every_screen(
    client, controller, pumping
):
    pumping.trigger("vanish", "pump", duration_s=1e6)
    pumping.speed = 1000
    ending(controller)
    assert "MAY STILL BE RUNNING" in client.get("/run/status").json()["alarm"]
    assert "Pump in doubt" in run_screen(client) and "Pump standing" not in run_screen(client)


def test_a_real_console_resumes_no_simulation(client, controller):
    client.post("/", data=start_form())
    client.post("/run/stop")
    ending(controller)
    with controller_here(simulate=False) as real:
        assert "with --simulate" in client_of(real).post("/sessions/last").text


def test_a_laboratorys_own_procedure_goes_through_every_screen(
    client, controller, here, monkeypatch
):
    from labctl.settings.plugins import _entry_points

    install(here)
    monkeypatch.syspath_prepend(here)
    monkeypatch.setattr("labctl.settings.plugins._entry_points", _entry_points.__wrapped__)
    assert "Drift of the zero" in client.get("/").text
    (here / "plans/zero-drift-short.toml").write_text("wait_s = 60\ntrials = 0", encoding="utf-8")
    form = start_form("zero-drift", **HURRY)
    shown(client, "/outline", "A lid for the gauge", form)
    client.post("/", data=form)
    assert ending(controller).status == "complete"
    for path, expected in {
        "": "Drift mm/h",
        "/points/1": "rise_mm",
        "/replay": "It replays identically",
        "/certificate": "of Drift (mm/h)",
    }.items():
        assert expected in words(client.get(f"/sessions/last{path}").text)


@pytest.fixture
def alarmed(controller, pumping):
    pumping.trigger("vanish", "pump", duration_s=1e6)
    pumping.speed = 1000
    ending(controller)


@pytest.mark.usefixtures("alarmed")
def test_an_acknowledged_alarm_is_silent_but_the_pump_stays_in_doubt(client):
    assert "Acknowledge" in run_screen(client)
    client.post("/run/acknowledge")
    assert "could not be reached" in words(client.get("/").text)
    assert client.get("/run/status").json()["alarm"] is None
    assert "MAY STILL" not in run_screen(client) and "Pump in doubt" in run_screen(client)


@pytest.mark.usefixtures("alarmed")
def test_the_alarm_clears_when_the_first_page_sees_the_pump_stand(client):
    shown(client, "/instruments", "Standing still")
    assert client.get("/run/status").json()["alarm"] is None
    assert "Pump standing" in run_screen(client)


@pytest.mark.usefixtures("alarmed")
def test_the_alarm_outlasts_a_run_without_a_pump_but_not_a_resume(client, controller):
    (pumped,) = controller.run.sessions
    client.post("/", data=start_form(**HURRY))
    ending(controller)
    assert "MAY STILL BE RUNNING" in run_screen(client)
    client.post(f"/sessions/{pumped}", data={"hands": "mine", "speed": "200"})
    eventually(lambda: client.get("/run/status").json()["alarm"] is None)


def test_browsers_that_stop_reading_hold_up_nothing(client, controller):
    with served(controller) as address, ExitStack() as stack:
        client.post("/", data=start_form(**HURRY | {"speed": "200"}))
        port = int(address.rpartition(":")[2])
        for path in ("/run/view", "/static/plotly/plotly.min.js", "/sessions/last") * 4:
            browser = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            browser.sendall(f"GET {path} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n\r\n".encode() * 5)
        assert ending(controller).status == "complete"
        assert httpx.get(f"{address}/run/status", trust_env=False).json()["running"] is False
