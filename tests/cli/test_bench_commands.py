from pathlib import Path

import pytest

from benchmarks.harness.plans import SHORT_STATIC, as_toml
from labctl.cli.output import plain
from labctl.journal.prompts import NumberField
from labctl.runner.surroundings import claim_bench
from labctl.settings.instruments import load_bench
from tests.commands import labctl

GAUGE = '[gauge]\ndriver = "pluvio2"\nport = "{}"\n'
SILENT = '[[events]]\nkind = "silence"\nrole = "{}"\nduration_s = 1e6\n'


def write(path, text):
    path.write_text(text, encoding="utf-8")


def test_init_overwrites_nothing(here):
    write(here / "bench.toml", "# ours")
    outcome = labctl("init", "--json").json
    assert outcome["kept"] == ["bench.toml"]
    assert (here / "bench.toml").read_text(encoding="utf-8") == "# ours"
    plans = [Path(name).stem for name in outcome["written"] if name.startswith("plans")]
    assert {"static", "increments", "intensity", "step-response", "tip-volume"} < set(plans)
    assert plans.index("intensity-quick") < plans.index("intensity")


def test_init_sorts_its_files_and_the_paths_of_the_first_release_still_lead_to_them(here):
    write(here / "curve.csv", "ours")
    labctl("init")
    at_the_top = {"bench.toml", "equipment.toml", "scenario.toml", "curve.csv"}
    assert {path.name for path in here.iterdir()} == {*at_the_top, "examples", "plans", "readings"}
    assert not (here / "examples/curve.csv").exists()
    assert labctl("rim", "rim.csv", "--json").json["diameter_mm"] == pytest.approx(225.73, abs=0.01)
    write(here / "rim.csv", "ours")
    assert labctl("rim", "rim.csv").code == 2


def test_check_reads_each_instrument_and_one_that_is_unwell_hides_no_other(here):
    well = labctl("check", "--simulate")
    assert (well.code, well.out.count(": ok")) == (0, 5)
    assert "SIMULATED" in well.out
    write(here / "s.toml", SILENT.format("balance"))
    unwell = labctl("check", "--simulate", "--scenario", "s.toml", "--json")
    assert unwell.code == 1
    troubled = [each["role"] for each in unwell.json["instruments"] if each["trouble"]]
    assert troubled == ["balance"]


def test_a_number_in_quotes_is_that_number(here):
    balance = '[balance]\ndriver = "sbi"\nport = "B"\ncapacity_g = "8000"\nresolution_g = "0.1"\n'
    write(here / "b.toml", GAUGE.format("A") + balance)
    outcome = labctl("check", "--simulate", "--bench", "b.toml", "--json").json
    assert [each["trouble"] for each in outcome["instruments"] if each["trouble"]] == []


@pytest.mark.parametrize("cycle_s", [4.0, 6.0, 10.0])
def test_check_measures_the_hidden_weighing_cycle(here, cycle_s):
    write(here / "s.toml", f"[gauge]\ncycle_s = {cycle_s}\ndrift_g_h = 2000\n")
    outcome = labctl("check", "--simulate", "--scenario", "s.toml", "--cycle", "--json")
    assert outcome.json["cycle"]["cycle_s"] == pytest.approx(cycle_s, abs=0.15)


def test_monitor_gives_live_readings(here):
    write(here / "s.toml", "[gauge]\nempty_mm = 12.5\n[room]\npressure_hpa = 990\n")
    outcome = labctl("monitor", "--simulate", "--scenario", "s.toml", "--count", 3, "--json")
    readings = outcome.json["readings"]
    assert [each["gauge"]["level_mm"] for each in readings] == pytest.approx([12.5] * 3, abs=0.02)
    assert readings[0]["ambient"]["pressure_hpa"] == pytest.approx(990, abs=1)


def test_ports_names_the_address_that_lasts(mocker):
    port = mocker.Mock(device="COM7", serial_number="FT123", description="USB", vid=1, pid=2)
    listing = mocker.Mock(comports=lambda: [port])
    mocker.patch.dict("sys.modules", {"serial.tools.list_ports": listing})
    assert labctl("ports").out.split()[:2] == ["COM7", "usb:FT123"]


def test_ports_says_when_they_cannot_be_listed(mocker):
    mocker.patch.dict("sys.modules", {"serial.tools.list_ports": None})
    assert "cannot be listed" in labctl("ports").refusal()


@pytest.mark.parametrize(
    ("files", "arguments", "words"),
    [
        ({}, [], "labctl init"),
        ({"bench.toml": GAUGE.format("no-such-port")}, [], "gauge on no-such-port"),
        ({"bench.toml": GAUGE.format("x") + "adress = '1'"}, [], "did you mean address?"),
        ({"bench.toml": GAUGE.format("x").replace("o2", "o3")}, [], "Choose from"),
        ({"p.toml": "placing = 3"}, ["--simulate", "--plan", "p.toml"], "did you mean placings?"),
        ({"p.toml": "loads_g = [333]"}, ["--simulate", "--plan", "p.toml"], "333 g"),
        ({"s.toml": SILENT.format("gauge")}, ["--simulate", "--scenario", "s.toml"], "no reply"),
        ({}, ["--seed", "1"], "Add --simulate"),
    ],
)
def test_a_run_that_cannot_start_says_why_and_changes_nothing(here, files, arguments, words):
    for name, text in files.items():
        write(here / name, text)
    message = labctl("run", "static", *arguments).refusal()
    assert words in message
    assert message.count("\n") == 1
    assert {path.name for path in here.iterdir()} == set(files)


def test_a_bench_serves_one_run_at_a_time(here, mocker):
    mocker.patch("labctl.runner.surroundings._PATIENCE_S", 0.05)
    write(here / "bench.toml", GAUGE.format(here.as_posix() + "/port"))
    with claim_bench(load_bench(None)):
        assert "bench is in use" in labctl("run", "static", "--db", "other.db").refusal()


def test_a_run_prints_one_json_object_and_writes_its_files(here):
    write(here / "p.toml", as_toml(SHORT_STATIC | {"trials": 10_000}))
    ran = labctl("run", "static", "--simulate", "--plan", "p.toml", "--out", "out", "--json").json
    assert set(ran["points"][0]) >= {
        *("nominal_g", "reference_g", "indication_g", "error_g", "U_g", "k"),
        *("reading_mm", "rain_mm", "correction_mm", "U_rain_mm"),
    }
    assert labctl("show", ran["session"][-6:], "--json").json == ran
    assert {path.suffix for path in (here / "out").iterdir()} == {".csv", ".png"}


def test_a_reading_leads_to_its_bytes(session):
    reading = labctl("show", session, "--full", "--json").json["readings"]["Indication"][1]
    wire = labctl("show", session, "--entry", reading["entry"]).out
    assert f"+{reading['level_mm']:.2f}" in wire
    assert "no reading" in labctl("show", session, "--entry", 1).refusal()


@pytest.mark.parametrize(
    ("typed", "value"), [("1013,2", 1013.2), (" 990 ", 990), ("1,013", None), ("nan", None)]
)
def test_typed_numbers(typed, value):
    field = NumberField(name="p", label="Air pressure", unit="hPa", low=500, high=1100)
    if value:
        assert field.read(typed) == value
    else:
        with pytest.raises(ValueError, match="from 500 to 1100 hPa"):
            field.read(typed)


def test_text_cannot_steer_the_terminal():
    assert "\x1b" not in plain("\x1b[2Jcustomer")
