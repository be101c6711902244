"""`labctl check --record`, and such a file replayed against the drivers."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.harness.any_gauge import SINCE_LAST, WIRES
from benchmarks.harness.plans import as_toml
from benchmarks.harness.rigs import INSTRUMENTS, scenario_with
from benchmarks.harness.served import served
from labctl.discovery.recording import as_bytes, as_readable
from labctl.discovery.survey import Survey, replaying
from tests.commands import labctl

BY_HAND = """\
# Recorded by `labctl check --record`
began 2026-03-01T12:00:00.000+01:00
[gauge] {"driver": "modbus", "port": "COM3", "reads": "tips", "mm_per_tip": 0.2, \
"area_cm2": 200, "type": "uint16", "serial": "TB-17"}
    0.000 gauge    open "COM3"
    0.010 gauge    > 01 03 00 00 00 01 84 0a
    0.025 gauge    < 01 03
    0.041 gauge    < 02 00 0a 38 43
"""
REPLAYED = {"replayed": True}
SCENARIOS = {name: scenario_with(name) for name in INSTRUMENTS}
SCENARIOS |= {name: {"gauge": keys} for name, keys in (WIRES | {"since": SINCE_LAST}).items()}


def record(here, scenario, *more):
    (here / "scenario.toml").write_text(as_toml(scenario), encoding="utf-8")
    simulated = ["--simulate", "--scenario", "scenario.toml", "--seed", 1]
    return labctl("check", *simulated, "--record", "said.txt", *more)


@pytest.mark.parametrize("name", SCENARIOS)
def test_each_driver_makes_the_same_of_its_recording(here, name):
    live = record(here, SCENARIOS[name], "--json")
    assert live.json["ok"]
    assert labctl("check", "--replay", "said.txt", "--json").json == live.json | REPLAYED


@pytest.mark.parametrize("wire", ["tcp", "rtu", "M"])
def test_a_recording_of_real_ports(here, wire):
    others = {role: {"driver": "none"} for role in ("balance", "pump", "ambient", "water")}
    with served({"gauge": WIRES[wire]} | others, tcp=wire == "tcp") as bench:
        live = labctl("check", "--bench", bench.bench_file, "--record", "said.txt", "--json")
    assert (live.json["simulated"], live.json["instruments"][0]["values"]["tips"]) == (True, 1200)
    assert labctl("check", "--replay", "said.txt", "--json").json == live.json | REPLAYED


def test_the_time_between_tips_is_not_taken_for_a_weighing_cycle(here):
    assert "no weighing cycle" in record(here, SCENARIOS["rtu"], "--cycle").out


@pytest.mark.parametrize(("kind", "event"), [("silence", "silence"), ("vanish", 'fault "gauge on')])
@pytest.mark.parametrize("at_s", [0, 0.4])
def test_a_failure_is_recorded_and_hides_no_other_instrument(here, kind, event, at_s):
    live = record(here, {"events": [{"kind": kind, "at_s": at_s, "duration_s": 600}]})
    text = (here / "said.txt").read_text(encoding="utf-8")
    assert live.code == 1
    assert f"gauge    {event}" in text
    assert '> "SI\\r\\n"' in text
    assert "# gauge on sim:gauge: FAILED" in text
    assert "Simulated Laboratory" not in text
    again = labctl("check", "--replay", "said.txt")
    assert again.code == 1
    assert again.out == f"Replayed from said.txt; no instrument was asked.\n{live.out}"


def test_a_port_that_does_not_open_is_recorded(here):
    gauge = {"driver": "pluvio2", "port": str(here / "no port")}
    (here / "bench.toml").write_text(as_toml({"gauge": gauge}), encoding="utf-8")
    live = labctl("check", "--record", "said.txt", "--json")
    assert "cannot open the port" in live.json["instruments"][0]["trouble"]
    assert labctl("check", "--replay", "said.txt", "--json").json == live.json | REPLAYED


def test_what_was_said_outlasts_a_fault_in_a_driver(here, mocker):
    mocker.patch.object(Survey, "_read", side_effect=ZeroDivisionError("oh"))
    with pytest.raises(ZeroDivisionError):
        record(here, {})
    text = (here / "said.txt").read_text(encoding="utf-8")
    assert 'gauge    > "0I!"' in text
    assert text.endswith("# Broken off by ZeroDivisionError. oh\n")


def test_a_balance_is_shown_to_the_interval_of_its_reading(here):
    shown = record(here, {"balance": {"fine_range_g": 1200}}).out
    assert re.search(r"    460\d\.\d g\n", shown)


def test_only_a_recording_is_replaced(here):
    assert record(here, {}).code == record(here, {}).code == 0
    (here / "said.txt").write_text("notes", encoding="utf-8")
    assert "is no recording" in record(here, {}).refusal()
    assert (here / "said.txt").read_text(encoding="utf-8") == "notes"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_that_was_sent_in_is_a_test(here, encoding):
    (here / "sent.txt").write_text(BY_HAND, encoding=encoding, newline="\r\n")
    with replaying(here / "sent.txt") as survey:
        gauge = survey.look_at("gauge")
    assert (gauge.trouble, gauge.values["tips"], gauge.identity.serial) == ("", 10, "TB-17")
    assert not survey.is_simulated


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("38 43", "38 4", "line 7"),
        ("0.041", "0.001", "line 7"),
        ("0.041 gauge", "0.041 pump", "line 7"),
        ('"COM3"\n', '"COM3\n', "line 4"),
        ('"TB-17"}', '"TB-17"', "line 3"),
        ("+01:00", "", "line 2"),
        ("began", "# began", "is no recording"),
        ('"modbus"', '"other"', "no driver 'other'"),
    ],
)
def test_a_damaged_file_is_refused(here, old, new, words):
    (here / "sent.txt").write_text(BY_HAND.replace(old, new), encoding="utf-8")
    assert words in labctl("check", "--replay", "sent.txt").refusal()


@settings(derandomize=True)
@given(st.binary(max_size=40) | st.text('ab"\\x0r\r\n\x7f #').map(str.encode))
def test_any_bytes_come_back(data):
    shown = as_readable(data)
    assert as_bytes(shown) == data
    assert shown.isascii() and shown.isprintable()
