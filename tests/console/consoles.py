"""A trainer's console on a free loopback port, and a browser for it, for tests and benchmarks."""

import shutil
import time
from contextlib import contextmanager

from labctl.bench.request import Simulation
from labctl.bench.simulation import Scenario
from labctl.console.guard import Access
from labctl.console.server import serving
from labctl.console.station import Station
from labctl.console.workplace import Workplace
from labctl.records import Records
from tests.plans import SHORT_INTENSITY, SHORT_STATIC, as_toml

# Never waited out unless something is broken, so a busy machine fails no test.
PATIENCE_S = 120
CHROMIUM = shutil.which("chromium")

PLANS = {
    "static-short.toml": SHORT_STATIC | {"trials": 2000},
    "intensity-short.toml": SHORT_INTENSITY | {"trials": 0},
    "intensity-long.toml": SHORT_INTENSITY | {"trials": 0, "least_s": 1800},
}


def write_plans(folder):
    (folder / "plans").mkdir(exist_ok=True)
    for name, plan in PLANS.items():
        (folder / "plans" / name).write_text(as_toml(plan), encoding="utf-8")


@contextmanager
def station_here(scenario=None, bench_file=None, *, simulate=True):
    """On labctl.db and the plans in the working folder."""
    simulation = Simulation(Scenario.model_validate(scenario or {}), seed=1) if simulate else None
    with Records("labctl.db") as records:
        station = Station(Workplace(records, bench_file, simulation))
        try:
            yield station
        finally:
            station.close("The test is over.")


@contextmanager
def served(station):
    """Yields the address, without its last slash."""
    with serving(station, Access(), 0) as address:
        yield address.rstrip("/")


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--enable-precise-memory-info"]
        )
        try:
            yield browser
        finally:
            browser.close()


def eventually(look):
    """The first thing other than nothing that `look()` returns."""
    end = time.monotonic() + PATIENCE_S
    while not (found := look()):
        assert time.monotonic() < end, "It never came about."
        time.sleep(0.005)
    return found
