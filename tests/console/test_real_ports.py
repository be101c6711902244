"""A console with no --simulate, on the ports of `labctl simulate`."""

import pytest

from labctl.bench.real import claim_bench
from tests.console.consoles import (
    client_of,
    eventually,
    run_screen,
    shown,
    start_form,
    station_here,
    words,
)
from tests.served import served

GAUGE_ALONE = {role: {"driver": "none"} for role in ("balance", "pump", "ambient", "water")}


@pytest.fixture(scope="module")
def instruments():
    with served(GAUGE_ALONE, tcp=True) as instruments:
        yield instruments


@pytest.fixture
def station(here, instruments):
    with station_here(bench_file=instruments.bench_file, simulate=False) as station:
        yield station


def test_the_first_screen_makes_way_for_a_terminal_and_comes_back(station, instruments, mocker):
    client = client_of(station)
    # Only the wish for the bench, and no lapse of time, may free it here.
    mocker.patch("labctl.console.lookout._UNWATCHED_S", 1e6)
    shown(client, "/instruments", "✓ ready")
    patience = mocker.patch("labctl.bench.real._PATIENCE_S", 100)
    with claim_bench(instruments.settings):
        mocker.patch("labctl.bench.real._PATIENCE_S", patience / 1000)
        shown(client, "/instruments", "another labctl has the gauge")
        assert "another labctl has the gauge" in client.post("/", data=start_form(plan="")).text
    shown(client, "/instruments", "✓ ready")


def test_a_run_takes_the_ports_over_and_owns_up_to_simulated_instruments(station):
    client = client_of(station)
    shown(client, "/instruments", "✓ ready")
    screen = client.post("/", data=start_form(plan=""))
    assert screen.url.path == "/run", words(screen.text)
    assert 'id="trainer"' not in screen.text
    assert "SIMULATED" in screen.text
    eventually(lambda: "Type in the room's conditions" in run_screen(client))
