"""The first screen, and what can keep a run from starting."""

import threading

import pytest

from benchmarks.harness.consoles import (
    client_of,
    controller_here,
    eventually,
    shown,
    start_form,
    words,
    write_plans,
)
from labctl.console.trainer import Trainer
from labctl.errors import RunStopped
from labctl.journal.inbox import Inbox
from labctl.runner.request import Request, Simulation
from labctl.runner.run import run
from tests.commands import labctl

OVERDUE_BENCH = """
[gauge]
driver = "pluvio2"
port = "sim:gauge"

[[weights]]
marking = "1 kg"
nominal_g = 1000
class = "F1"
id = "W-1"

[[weights]]
marking = "5 kg"
nominal_g = 5000
class = "F1"
"""

OVERDUE_WEIGHT = """
[[equipment]]
id = "W-1"
kind = "weight"
nominal_g = 1000
class = "F1"
[[equipment.calibrations]]
certificate = "C-7"
issuer = "An institute"
date = 2020-01-01
due = 2021-01-01
conventional_g = 1000.001
U_g = 0.0016
"""


def test_an_unwell_instrument_says_what_to_try_and_hides_no_other(here):
    silent = {"events": [{"kind": "silence", "role": "pump", "duration_s": 1e6}]}
    with controller_here(silent) as controller:
        client = client_of(controller)
        text = shown(client, "/instruments", "Water sim:water ✓ ready")
        assert "Pump sim:pump ✕ unwell" in text and "Check the power" in text
        assert "Gauge sim:gauge ✓ ready Bucket RT" in text and "serial number SIM001" in text
        shown(client, "/outline", "needs the pump", {"procedure": "intensity"})


def test_the_outline_follows_the_plan(client):
    text = shown(client, "/outline", "About", start_form())
    assert "Weights: 1 kg, 5 kg" in text and " min in " in text
    assert "10 kg" in shown(client, "/outline", "About", start_form(plan=""))


def test_a_slip_in_a_plan_is_named(client, here):
    (here / "plans/static-slip.toml").write_text("placing = 3", encoding="utf-8")
    (here / "plans/mine.toml").write_text("placing = 3", encoding="utf-8")
    page = words(client.get("/").text)
    assert "static-slip.toml" in page and "No procedure can read: mine.toml" in page
    refusal = client.post("/", data=start_form(plan="slip"))
    assert refusal.status_code == 422 and "placing" in words(refusal.text)


def test_only_a_plan_on_offer_is_read(client, here, controller):
    (here / "outside.toml").write_text("", encoding="utf-8")
    refusal = client.post("/", data=start_form() | {"plan-static": "../outside.toml"})
    assert "There is no plan" in refusal.text and controller.run is None


@pytest.mark.parametrize(
    ("field", "typed", "fault"),
    [
        ("operator", "x" * 201, "At most 200 characters; this has 201."),
        ("speed", "fast", "give a number from 1 to 10000"),
        ("speed", "nan", "give a number from 1 to 10000"),
    ],
)
def test_a_refused_form_keeps_what_was_typed(client, controller, field, typed, fault):
    form = start_form(customer='Águas "<b>" & Co', customer_address="1 Road\nTown", adjusted="on")
    refusal = client.post("/", data=form | {field: typed})
    assert refusal.status_code == 422 and fault in refusal.text and controller.run is None
    assert f'value="{typed}"' in refusal.text
    assert 'value="Águas &#34;&lt;b&gt;&#34; &amp; Co"' in refusal.text
    assert ">1 Road\nTown</textarea>" in refusal.text
    assert 'value="static-short.toml" selected' in refusal.text
    assert 'name="adjusted" checked' in refusal.text


def test_a_second_start_is_refused_and_a_second_tab_joins_the_run(client, controller):
    client.post("/", data=start_form(speed="200,5"))
    assert controller.run.trainer.bench.speed == 200.5
    assert "The bench is in use" in client.post("/", data=start_form()).text
    assert client.get("/").url.path == "/run"
    assert len(controller.workspace.records.sessions()) == 1


def test_a_run_from_elsewhere_keeps_the_bench(client, controller):
    records, inbox = controller.workspace.records, Inbox()

    request = Request("static", simulation=Simulation(speed=200))

    def elsewhere():
        with pytest.raises(RunStopped):
            run(request, records, inbox, on_simulation=Trainer(200, by_hand=True).take_hold)

    thread = threading.Thread(target=elsewhere)
    thread.start()
    try:
        (other,) = eventually(records.sessions)
        for path in ("/", "/instruments"):
            assert f"session {other.name} is running" in client.post(path, data=start_form()).text
    finally:
        inbox.stop("Enough.")
        thread.join()
    assert client.post("/", data=start_form()).url.path == "/run"


def test_overdue_equipment_asks_for_a_reason(here):
    write_plans(here)
    (here / "bench.toml").write_text(OVERDUE_BENCH, encoding="utf-8")
    (here / "equipment.toml").write_text(OVERDUE_WEIGHT, encoding="utf-8")
    assert labctl("equipment", "import", "equipment.toml", "--by", "A. Tester").code == 0
    with controller_here(bench_file=here / "bench.toml") as controller:
        client = client_of(controller)
        shown(client, "/outline", "was due for calibration on 2021-01-01", start_form())
        assert "Due or overdue: W-1" in words(client.get("/register").text)
        assert "C-7" in words(client.get("/register?id=W-1").text)

        refusal = client.post("/", data=start_form())
        assert "was due" in refusal.text and "--reason" not in refusal.text
        assert controller.run is None

        client.post("/", data=start_form(reason="Checked against W-2."))
        assert "Reason: Checked against W-2." in words(client.get("/sessions/last").text)


def test_without_a_bench_file_the_records_can_still_be_read(session):
    with controller_here(simulate=False) as controller:
        client = client_of(controller)
        assert "SIMULATED" not in client.get("/").text
        assert "There is no bench.toml here" in client.post("/instruments").text
        assert "SIMULATED" in client.get(f"/sessions/{session}").text
