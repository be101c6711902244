"""The console's targets: flat memory, prompt readings, a quick Stop, a quick list.

The server and its simulated bench run in this process, and the page in Chromium.
"""

import argparse
import gc
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import chdir
from pathlib import Path

from benchmarks.harness.benches import calibrate
from benchmarks.harness.consoles import (
    CHROMIUM,
    chromium,
    controller_here,
    eventually,
    is_a_dose,
    served,
    slow_down_at,
    write_plans,
)
from benchmarks.harness.plans import SHORT_STATIC, as_toml
from benchmarks.judging import report
from benchmarks.stopwatch import machine
from labctl.console.trainer import Trainer
from labctl.journal.events import Live

ENDLESS = {"intensities_mm_h": [5], "runs": 1000, "trials": 0}
# Caches fill during the first quarter of the run, so growth is counted from there.
WARM_SHARE = 0.25
MOST_SERVER_GROWTH_MB = 10
# Plotly remembers the sizes of up to 10 000 labels, about 4 MB, and then forgets them all.
MOST_PAGE_GROWTH_MB = 5
MOST_NODE_GROWTH = 500

# Notes when each state of the values was painted: a task queued from a frame runs after it.
WATCH_VALUES = """() => {
  window.painted = [];
  const values = document.getElementById("values");
  new MutationObserver(() => {
    const text = values.textContent;
    requestAnimationFrame(() => setTimeout(() => painted.push([text, Date.now() / 1000])));
  }).observe(values, { childList: true });
}"""
WATCH_CLICK = "addEventListener('pointerdown', () => (window.clickedAt = Date.now() / 1000))"


def start(controller, page, plan, speed):
    place = controller.workspace
    request = place.request("intensity", place.plans.load("intensity", plan))
    controller.start({"": request}, Trainer(speed, by_hand=True))
    page.goto("/run")
    page.wait_for_selector("#instruction h1")


def start_pumping(controller, page):
    start(controller, page, "intensity-long.toml", 1000)
    slow_down_at(controller, is_a_dose)
    trainer = controller.run.trainer
    trainer.set(1000, by_hand=False)
    eventually(lambda: trainer.speed == 1 and trainer.bench.pump_is_turning)
    page.wait_for_selector("#traces svg")
    return trainer


def finish(controller):
    controller.stop("The measurement is over.")
    controller.run.join()


def memory(controller, page, hours):
    Path("plans/intensity-endless.toml").write_text(as_toml(ENDLESS), encoding="utf-8")
    start(controller, page, "intensity-endless.toml", 1000)
    tools, run = page.context.new_cdp_session(page), controller.run
    tools.send("Performance.enable")

    def after(share):
        run.trainer.set(10_000, by_hand=False)
        while run.scene.time_s < share * hours * 3600:
            assert run.is_going, run.scene.ended
            page.wait_for_timeout(100)
        run.trainer.set(1, by_hand=False)
        page.wait_for_timeout(1000)
        gc.collect()
        tools.send("HeapProfiler.collectGarbage")
        found = {m["name"]: m["value"] for m in tools.send("Performance.getMetrics")["metrics"]}
        kilobytes = subprocess.check_output(["ps", "-o", "rss=", "-p", str(os.getpid())])
        return int(kilobytes) / 1024, found["JSHeapUsedSize"] / 2**20, found["Nodes"]

    names = ("Server, MB", "Page's heap, MB", "Page's nodes")
    limits = (MOST_SERVER_GROWTH_MB, MOST_PAGE_GROWTH_MB, MOST_NODE_GROWTH)
    measured = zip(names, after(WARM_SHARE), after(1), limits, strict=True)
    finish(controller)
    span = f"from {WARM_SHARE * hours:g} h to {hours:g} h"
    return [
        (f"{name}, {span}", f"{was:.1f} to {now:.1f}", f"grows ≤ {most}", now - was <= most)
        for name, was, now, most in measured
    ]


def latency(controller, page, count):
    """From the moment the run has a value, before it is committed, until it is painted."""
    trainer, read = start_pumping(controller, page), {}
    page.evaluate(WATCH_VALUES)
    notice = trainer.bench.notice

    def note_the_time(event):
        notice(event)
        if isinstance(event, Live) and event.name == "Balance" and len(read) < count:
            read.setdefault(f"Balance {event.value:.3f}", time.time())

    trainer.bench.notice = note_the_time
    trainer.set(20, by_hand=False)
    while len(read) < count:
        assert controller.is_running, controller.run.scene.ended
        page.wait_for_timeout(100)
    page.wait_for_timeout(1000)
    painted = [(" ".join(text.split()), at) for text, at in page.evaluate("painted")]
    finish(controller)
    delays = [
        next((at for text, at in painted if value in text), float("inf")) - read_at
        for value, read_at in read.items()
    ]
    return [timing(f"A new reading shows ({count}), median / worst", delays, 0.2)]


def stopping(controller, page, count):
    """From the finger on the button until the simulated motor stands, in real time."""
    delays = []
    for attempt in range(count):
        bench, stood_at = start_pumping(controller, page).bench, []
        watcher = threading.Thread(target=note_standstill, args=(bench, stood_at))
        watcher.start()
        page.evaluate(WATCH_CLICK)
        # Each attempt meets the run at another point of its talk with the instruments.
        page.wait_for_timeout(700 * attempt)
        page.click("#stop button")
        watcher.join()
        controller.run.join()
        delays.append(stood_at[0] - page.evaluate("clickedAt"))
    return [timing(f"Stop to pump standing ({count}), median / worst", delays, 1.0)]


def note_standstill(bench, times):
    eventually(lambda: not bench.pump_is_turning)
    times.append(time.time())


def listing(controller, page, count):
    records = controller.workspace.records
    for _ in range(count - len(records.sessions())):
        calibrate(plan=SHORT_STATIC, records=records, interfere=lambda _, i, __: i.stop("Enough."))
    delays = []
    for search in ("", "", "aborted", "no+such+words", ""):
        began = time.perf_counter()
        page.goto(f"/sessions?search={search}")
        delays.append(time.perf_counter() - began)
    return [timing(f"The list of {len(records.sessions())} sessions, median / worst", delays, 1.0)]


def timing(what, delays_s, most_s):
    measured = f"{1000 * statistics.median(delays_s):.0f} / {1000 * max(delays_s):.0f} ms"
    return what, measured, f"≤ {1000 * most_s:g} ms", max(delays_s) <= most_s


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="A size of 0 leaves that out.")
    parser.add_argument("--hours", type=float, default=24, help="simulated, for memory")
    parser.add_argument("--readings", type=int, default=50)
    parser.add_argument("--stops", type=int, default=10)
    parser.add_argument("--sessions", type=int, default=1000)
    sizes = parser.parse_args()
    if not CHROMIUM:
        return "This needs `chromium` on PATH."
    print(machine())
    parts = {
        memory: sizes.hours,
        latency: sizes.readings,
        stopping: sizes.stops,
        listing: sizes.sessions,
    }
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_plans(Path(folder))
        with controller_here() as controller, served(controller) as address, chromium() as browser:
            page = browser.new_page(base_url=address, viewport={"width": 1920, "height": 1080})
            page.set_default_timeout(120_000)
            return max(
                [report(*part(controller, page, n)) for part, n in parts.items() if n] or [0]
            )


if __name__ == "__main__":
    sys.exit(main())
