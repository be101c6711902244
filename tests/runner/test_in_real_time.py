"""Runs on the ports of `labctl simulate`, where threads truly run side by side."""

import io
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, redirect_stderr
from functools import partial
from types import SimpleNamespace

import pytest

from benchmarks.harness.consoles import PATIENCE_S, eventually
from benchmarks.harness.plans import SHORT_INTENSITY, SHORT_STATIC
from benchmarks.harness.served import served
from labctl.cli.terminal import Terminal
from labctl.errors import RunStopped
from labctl.framework.procedure import find_procedure
from labctl.journal.events import Prompted, PumpChanged, Taken, Warned
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer
from labctl.records import Records
from labctl.runner.batch_request import choose_stations, station_requests
from labctl.runner.replay import replay
from labctl.runner.request import Request
from labctl.runner.run import resume_batch, run, run_batch
from labctl.runner.stop_requests import request_stop

# The first water of this plan is that of the line's check, which flows for a minute and a half.
PUMPED = find_procedure("intensity").plan(**SHORT_INTENSITY, least_level_mm=0, trials=0)
STATIC = find_procedure("static").plan(**SHORT_STATIC, tare_g=0, trials=0)
USE_TCP = sys.platform == "win32"


class Technician:
    """Does at the served bench what each prompt asks, and answers with the usual choice."""

    def __init__(self, bench):
        self.bench, self.inbox, self.heard, self._seen = bench, Inbox(), [], 0

    def hear(self, time_s, event):
        self.heard.append((None, event))

    def hear_batch(self, station, time_s, event):
        self.heard.append((station, event))

    def events(self, kind, station=None):
        return [event for at, event in self.heard if at == station and isinstance(event, kind)]

    def work_until(self, condition):
        eventually(lambda: self._work() or condition())

    def is_pumping(self, station=""):
        self.bench.station = station
        return self.bench.status()["pump_is_turning"]

    def _work(self):
        while self._seen < len(self.heard):
            station, event = self.heard[self._seen]
            self._seen += 1
            if isinstance(event, Prompted) and not (station and event.needs_answer):
                self.bench.station = station or ""
                obey = self.bench.obey_queue if station == "" else self.bench.obey
                obey(prompt := event.prompt)
                if event.needs_answer:
                    values = {each.name: (each.low + each.high) / 2 for each in prompt.fields}
                    answer = Answer(choice="".join(prompt.choices[:1]), values=values)
                    self.inbox.answer(event.number, answer)

    @contextmanager
    def attending(self, work):
        with ThreadPoolExecutor(1) as pool:
            try:
                yield pool.submit(work)
            finally:
                self.inbox.stop("The test is over.")
        self.inbox.take_stop()


def batch_of(bench, procedure, plan):
    stations = choose_stations("all", bench.bench_file, None)
    return station_requests(Request(procedure, plan), stations)


def test_stop_ends_two_pumping_stations_on_one_bus_and_one_pump(here):
    with served(stations=2, tcp=USE_TCP) as bench, Records("labctl.db") as records:
        hands = Technician(bench)
        requests = batch_of(bench, "intensity", PUMPED)
        work = partial(run_batch, requests, records, hands.inbox, hands.hear_batch)
        with hands.attending(work) as running:
            hands.work_until(lambda: hands.is_pumping("A") and hands.is_pumping("B"))
            hands.inbox.stop("Stopped by the operator.")
            outcomes = running.result(PATIENCE_S).outcomes
        assert not (hands.is_pumping("A") or hands.is_pumping("B"))
        for outcome in outcomes.values():
            assert (outcome.status, records.load(outcome.session).alarm) == ("aborted", "")
            assert replay(outcome.session, records).identical


def test_one_station_is_stopped_while_the_other_goes_on_and_is_resumed(here):
    scenario = {"stations": [{"gauge": {"gain_error": gain}} for gain in (0.002, -0.004)]}
    with served(scenario, stations=2, tcp=USE_TCP) as bench, Records("labctl.db") as records:
        hands = Technician(bench)
        requests = batch_of(bench, "static", STATIC)
        work = partial(run_batch, requests, records, hands.inbox, hands.hear_batch)
        with hands.attending(work) as running:
            hands.work_until(lambda: len(hands.events(Taken, "B")) >= 2)
            request_stop(records, records.load("last-B").name)
            hands.work_until(running.done)
        statuses = [outcome.status for outcome in running.result().outcomes.values()]
        assert statuses == ["complete", "aborted"]

        work = partial(resume_batch, "last", records, hands.inbox, hands.hear_batch)
        with hands.attending(work) as running:
            hands.work_until(running.done)
        for station, errors_g in {"A": [2, 10], "B": [-4, -20]}.items():
            session = records.load(f"last-{station}")
            found = [point.values["error_g"] for point in session.result.points]
            assert found == pytest.approx(errors_g, abs=1)
            assert replay(session.name, records).identical


def test_a_sleep_in_which_the_steady_clock_stood_still_stops_the_pump(here, mocker):
    with served(tcp=USE_TCP) as bench, Records("labctl.db") as records:
        hands, request = Technician(bench), Request("intensity", PUMPED, bench.settings)
        with hands.attending(partial(run, request, records, hands.inbox, hands.hear)):
            hands.work_until(hands.is_pumping)
            later = SimpleNamespace(**vars(time) | {"time": lambda: time.time() + 7200})
            mocker.patch("labctl.pc.clock.time", later)
            eventually(lambda: any("about 2 h 00 min" in w.text for w in hands.events(Warned)))
            assert not hands.is_pumping()


class BlockedTerminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.is_free = threading.Event()

    def write(self, text):
        self.is_free.wait()
        return super().write(text)


def test_a_blocked_terminal_holds_up_neither_the_run_nor_its_stop(here):
    with served(tcp=USE_TCP) as bench, Records("labctl.db") as records:
        hands, request = Technician(bench), Request("intensity", PUMPED, bench.settings)
        with (
            redirect_stderr(BlockedTerminal()) as screen,
            Terminal(hands.inbox, watched=True, has_operator=False) as terminal,
        ):

            def hear(*moment):
                terminal("", *moment)
                hands.hear(*moment)

            with hands.attending(partial(run, request, records, hands.inbox, hear)) as running:
                try:
                    hands.work_until(hands.is_pumping)
                    hands.inbox.stop("Lunch.")
                    assert isinstance(running.exception(PATIENCE_S), RunStopped)
                    assert (hands.is_pumping(), screen.getvalue()) == (False, "")
                finally:
                    screen.is_free.set()
    assert hands.events(PumpChanged)[-1] == PumpChanged(False)
    assert ">>> Checking the line" in screen.getvalue()
