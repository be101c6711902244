"""The bench's form. The search itself is part of the journey in the browser."""

import tomllib

import pytest

from benchmarks.harness.consoles import client_of, controller_here, faults_in, form_in
from drivers.roles import Identity
from labctl.discovery.search import Finding
from labctl.settings.instruments import load_benches
from tests.commands import labctl

GAUGE = "stations.0.gauge."


@pytest.fixture
def client(here):
    with controller_here(simulate=False) as controller:
        yield client_of(controller)


def press(client, page, action, **typed):
    return client.post("/setup", data=form_in(page) | typed | {"action": action})


def test_the_example_is_saved_as_it_is_and_then_gets_a_second_station(client, here):
    labctl("init")
    path = here / "bench.toml"
    before = path.read_text(encoding="utf-8")
    assert "Saved." in press(client, client.get("/setup"), "save").text
    assert path.read_text(encoding="utf-8") == before

    page = press(client, client.get("/setup"), "add")
    assert list(faults_in(press(client, page, "save"))) == ["stations.1.gauge.driver"]
    second = {"stations.1.gauge.driver": "rain-e", "stations.1.gauge.port": "COM9"}
    page = press(client, page, "save", **second)
    benches = load_benches(path)
    assert {name: bench.gauge.port for name, bench in benches.items()} == {"A": "COM3", "B": "COM9"}
    assert benches["B"].ambient.id == "LOG-1" and benches["B"].pump is None
    assert "# from its plate" in path.read_text(encoding="utf-8")
    assert client.get("/").url.path == "/stations"

    press(client, press(client, page, "remove 0"), "save")
    assert list(load_benches(path)) == ["B"]


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({f"{GAUGE}port": ""}, f"{GAUGE}port"),
        ({f"{GAUGE}address": "12"}, f"{GAUGE}address"),
        ({f"{GAUGE}driver": "mt-sics"}, f"{GAUGE}driver"),
        ({f"{GAUGE}driver": "modbus", f"{GAUGE}reads": "level"}, f"{GAUGE}area_cm2"),
        ({"laboratory.country": "Portugal"}, "laboratory.country"),
        ({"weights.0.marking": "1 kg", "weights.0.class": "F1"}, "weights.0.nominal_g"),
        ({"stations.0.name": "a b"}, "stations.0.name"),
    ],
)
def test_a_fault_stands_at_its_field(client, here, typed, field):
    gauge = {f"{GAUGE}driver": "pluvio2", f"{GAUGE}port": "COM3"}
    refusal = press(client, client.get("/"), "save", **gauge | typed)
    assert list(faults_in(refusal)) == [field] and not (here / "bench.toml").exists()
    assert typed.items() <= form_in(refusal).items()


def test_findings_replace_what_is_gone_and_further_gauges_get_stations(client, here, mocker):
    def found(role, port, driver, **keys):
        table = {"driver": driver, "port": port} | keys
        return Finding(port, role, Identity("A", "<b>"), "", table)

    labctl("init")
    labctl("equipment", "import", "equipment.toml")
    findings = [
        *(found("gauge", "bus", "pluvio2", address=address) for address in "01"),
        *(found("balance", port, "sbi", handshake="none") for port in ("b1", "b2")),
        found("pump", "p", "reglo-icc", bore_mm=1.02),
    ]
    mocker.patch("labctl.console.pages.setup.identify", return_value=findings)
    mocker.patch("labctl.console.pages.setup.list_ports", return_value=[])
    page = press(client, client.get("/setup"), "search", others="bus")
    page = press(client, page, "search", **{"stations.1.gauge.model": "L200"})
    cleared = {name: "" for name in form_in(page) if name.startswith("weights.")}
    press(client, press(client, page, "weights", **cleared), "save")

    bench = tomllib.loads((here / "bench.toml").read_text(encoding="utf-8"))
    first, second = bench["stations"]
    assert second["gauge"] == {"driver": "pluvio2", "port": "bus", "model": "L200", "address": "1"}
    assert first["balance"] == {"driver": "sbi", "port": "b1", "handshake": "none"}
    assert second["pump"] == first["pump"] | {"channel": 2}
    assert bench["weights"][1] == {
        "marking": "200 g*",
        "nominal_g": 200,
        "class": "E2",
        "id": "W-200A",
    }


def test_a_trainer_searches_no_port(here):
    labctl("init")
    with controller_here(bench_file=here / "bench.toml") as controller:
        client = client_of(controller)
        refusal = press(client, client.get("/setup"), "search", others="gone")
        assert "opens no port" in faults_in(refusal)["others"]


def test_ports_that_cannot_be_listed_are_not_taken_to_be_gone(client, mocker):
    labctl("init")
    mocker.patch.dict("sys.modules", {"serial.tools.list_ports": None})
    page = client.get("/setup")
    assert "cannot be listed" in page.text and "lists no serial port" not in page.text

    other = Finding("COM9", "gauge", Identity("A", "B"), "", {"driver": "rain-e", "port": "COM9"})
    mocker.patch("labctl.console.pages.setup.identify", return_value=[other])
    form = form_in(press(client, page, "search", others="COM9"))
    assert (form[f"{GAUGE}port"], form["stations.1.gauge.port"]) == ("COM3", "COM9")
