"""Finding instruments on the ports of `labctl simulate`."""

import re
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

import pytest

from benchmarks.harness.served import served
from drivers.ports import LineSettings
from drivers.ports.opening import open_port
from drivers.protocols.new_era_packets import frames
from labctl.discovery import search_line as identify_line
from labctl.discovery.search import identify
from labctl.settings.bench_file import InstrumentSettings
from labctl.settings.instruments import configure
from tests.commands import labctl

# Each scenario, and what the bench file must say of it.
OTHER_BENCHES = [
    (
        {
            "gauge": {"driver": "rain-e", "address": "c"},
            "balance": {"driver": "sbi"},
            "pump": {"driver": "new-era-syringe", "address": 2},
            "ambient": {"driver": "hygroclip2"},
        },
        {"gauge": {"address": "c"}, "pump": {"address": 2}, "pressure": {"driver": "ptb330"}},
    ),
    (
        {
            "gauge": {"driver": "pluvio2-ascii", "model": "L200"},
            "balance": {"capacity_g": 8200, "resolution_g": 0.1},
            "pump": {"bore_mm": 1.02},
        },
        {
            "gauge": {"model": "L200"},
            "balance": {"resolution_g": 0.1},
            "pump": {"driver": "reglo-icc", "bore_mm": 1.02},
            "ambient": {"driver": "ptu300"},
            "water": {"driver": "scpi-pt100"},
        },
    ),
]
# The queries of the makers' manuals, and bare line ends.
QUERIES = re.compile(
    rb"(\?!|\wI?!|I[234]?|1#|1xS|1\+|\?\??|\*IDN\?|\{F99RDD\}|\x1bx[123]_|\d(VER|DIA))?\r?\n?"
)


class Tapped:
    """Notes what is sent. A pseudo-terminal has no speed, so this is deaf at the wrong one."""

    def __init__(self, port, sent, is_understood):
        self.name, self.read, self.close = port.name, port.read, port.close
        self.send_break = port.send_break
        self._port, self._sent, self._is_understood = port, sent, is_understood

    def write(self, data):
        self._sent.append(data)
        if self._is_understood:
            self._port.write(data)


def tapping(sent, understands=lambda line: True):
    return lambda role, at, line: Tapped(open_port(role, at, line), sent, understands(line))


def test_every_family_is_found_by_queries_alone():
    sent = []
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        benches = [stack.enter_context(served(scenario)) for scenario, _ in OTHER_BENCHES]
        searches = pool.map(lambda b: identify([*b.ports.values()], opener=tapping(sent)), benches)
        for (scenario, keys), bench, found in zip(OTHER_BENCHES, benches, searches, strict=True):
            assert {each.role: each.port for each in found} == bench.ports
            for each in found:
                driver = {k: v for k, v in scenario.get(each.role, {}).items() if k == "driver"}
                assert (keys.get(each.role, {}) | driver).items() <= each.table.items()
                configure(each.role, InstrumentSettings(**each.table), "What was found")
            assert bench.status()["water_g"] == 0 and not bench.status()["pump_is_turning"]
    assert [data for data in set(sent) if not QUERIES.fullmatch(*frames(data) or [data])] == []


@pytest.mark.skipif(sys.platform == "win32", reason="a served socket has no line settings")
def test_other_line_settings_are_found_and_a_silent_port_is_named(monkeypatch):
    monkeypatch.setattr(identify_line, "_REPLY_S", 0.01)
    monkeypatch.setattr(identify_line, "_QUIET_S", 0.01)
    set_so = replace(LineSettings(), baud=19200)
    with served() as bench:
        port = bench.ports["balance"]
        (found,) = identify([port], opener=tapping([], lambda line: line == set_so))
        assert (found.table["driver"], found.table["baud"]) == ("mt-sics", 19200)
        assert "parity" not in found.table and "19200 8N1" in str(found)

        monkeypatch.setattr(identify_line, "_SLOW_REPLY_S", 0.01)
        (silent,) = identify([port], opener=tapping([], lambda line: False))
        assert silent.table is None and "Nothing answers" in silent.note


def test_the_command_prints_a_table_for_the_bench_file(here):
    with served() as bench:
        outcome = labctl("ports", "--identify", bench.ports["pump"], "gone")
        table = {"driver": "reglo-icc", "port": bench.ports["pump"], "bore_mm": 3.17}
    assert (outcome.code, tomllib.loads(outcome.out)) == (1, {"pump": table})
    assert labctl("ports", "--identify").code == 2


@pytest.mark.parametrize(("port", "said"), [("gone", "cannot open"), ("file:x", "logger-file")])
def test_what_cannot_be_asked_says_why(here, port, said):
    assert said in identify([port])[0].note
