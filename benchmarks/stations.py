"""Several stations at once: bench time, kills on a spoiled bus, and the load in real time."""

import argparse
import multiprocessing
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
import tomllib
from collections import Counter
from importlib.resources import files
from pathlib import Path
from random import Random
from statistics import fmean

from benchmarks.harness.batches import BatchRun, calibrate_batch
from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_INTENSITY, as_toml
from benchmarks.harness.served import Served
from benchmarks.judging import replay_faults, report
from benchmarks.kills import command_line
from labctl.journal.events import Prompted, Taken
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer
from labctl.records import Records
from labctl.records.verify import verify
from labctl.runner.batch import Batch
from labctl.runner.batch_request import choose_stations, station_requests
from labctl.runner.request import Request
from labctl.runner.run import run_batch
from procedures.intensity.plan import IntensityPlan

QUICK = tomllib.loads((files("procedures.intensity") / "examples/quick.toml").read_text("utf-8"))
# Levels and gains so far apart that a reading in the wrong session cannot hide.
_GAUGES = {"A": (30.0, -0.06), "B": (130.0, 0.0), "C": (230.0, 0.06)}
_SPOILED = {
    "faults": {"rate": 0.05, "roles": ["gauge", "pump"]},
    "stations": [{"gauge": {"empty_mm": mm, "gain_error": gain}} for mm, gain in _GAUGES.values()],
}


def bench_time(seeds):
    ratios, fours_s, largest_U = [], [], 0.0
    for seed in range(1, seeds + 1):
        one = calibrate("intensity", QUICK, seed=seed).session.bench_s
        four = calibrate_batch(4, QUICK, seed=seed)
        points = (point for name in "ABCD" for point in four.session(name).result.points)
        largest_U = max(largest_U, *(point.values["U_percent"] for point in points))
        ratios.append(four.batch.bench_s / one)
        fours_s.append(four.batch.bench_s)
        print(f"seed {seed}: one {one / 60:.1f} min, four {fours_s[-1] / 60:.1f} min", flush=True)
    each_min = fmean(fours_s) / 240
    return report(
        ("Four against one, mean", round(fmean(ratios), 3), "≤ 1.15", fmean(ratios) <= 1.15),
        ("Minutes a gauge", round(each_min, 1), "< 29", each_min < 29),
        ("Largest U, %", round(largest_U, 2), "≤ 0.5", largest_U <= 0.5),
    )


def one_kill(seed, most_bytes):
    """The statuses that it left, the readings shown, whatever is wrong, and the bytes shown."""
    with tempfile.TemporaryDirectory() as name:
        plan, scenario, screen, db = (Path(name, file) for file in ("p", "s", "screen", "db"))
        plan.write_text(as_toml(SHORT_INTENSITY | {"trials": 0}), encoding="utf-8")
        scenario.write_text(as_toml(_SPOILED), encoding="utf-8")
        options = ["--simulate", "--seed", seed, "--speed", 1e6, "--stations", len(_GAUGES)]
        options += ["--plan", plan, "--scenario", scenario, "--db", db]
        process = multiprocessing.get_context("fork").Process(
            target=command_line, args=(["run", "intensity", *options], screen)
        )
        process.start()
        # By what it has shown, and not by the clock, so that a busy machine kills no sooner.
        enough = Random(seed).uniform(0, most_bytes)
        while process.is_alive() and not (screen.exists() and screen.stat().st_size > enough):
            time.sleep(0.005)
        process.join(Random(-seed).uniform(0, 0.05))
        process.kill()
        process.join()
        shown = screen.read_text(encoding="utf-8", errors="replace")
        with Records(db) as records:
            statuses = [session.status for session in records.sessions()]
            faults = list(filter(None, _faults(records, shown)))
    for fault in faults:
        print(f"seed {seed}: {fault}", flush=True)
    return statuses, len(re.findall(r"^  \w: ", shown, re.MULTILINE)), faults, len(shown.encode())


def _faults(records, screen):
    yield from verify(records)
    sessions = {session.station: session for session in records.sessions()}
    for station in _GAUGES:
        heard = []
        if session := sessions.get(station):
            yield from replay_faults(session.name, records, lambda _, e, to=heard: to.append(e))
        shown = re.findall(rf"^  {station}: (.*)\n", screen, re.MULTILINE)
        if [event.text for event in heard if isinstance(event, Taken)][: len(shown)] != shown:
            yield f"station {station} showed what it had not stored"
    if not sessions:
        return
    run = BatchRun(records, Batch.stored(list(sessions.values())))
    if set(run.statuses.values()) != {"complete"}:
        run.resume()
    for station, outcome in run.batch.outcomes.items():
        if outcome.status != "complete":
            yield f"station {station} is {outcome.status}: {outcome.reason}"
        else:
            yield from _foreign(records, run.session(station))


def _foreign(records, session):
    empty_mm, gain = _GAUGES[session.station]
    (point,) = (point.values for point in session.result.points)
    if point["runs"] != SHORT_INTENSITY["runs"]:
        yield f"station {session.station} has {point['runs']} runs"
    # A gauge that is right for steel reads water 0.28 % low.
    if abs(point["error_percent"] - 100 * ((1 + gain) * 0.9972 - 1)) > 2 * point["U_percent"]:
        yield f"station {session.station} errs by {point['error_percent']:.2f} %"
    for entry in records.entries(session.name, first=1):
        if entry.channel == "Run":
            values = entry.json()["values"]
            if not all(-20 < values[f"gauge_{end}_mm"] - empty_mm < 40 for end in ("start", "end")):
                yield f"station {session.station} has another's reading in entry {entry.number}"


def kills(count):
    calibrate("intensity", SHORT_INTENSITY)  # Imports what a forked run would.
    whole = one_kill(0, 1e9)[3]
    statuses, shown, faulty = Counter(), 0, 0
    for seed in range(1, count + 1):
        left, readings, faults, _ = one_kill(seed, whole)
        statuses.update(left)
        shown, faulty = shown + readings, faulty + bool(faults)
        if seed % 10 == 0 or seed == count:
            print(f"{seed} kills left {dict(statuses)}; {shown} shown; {faulty} faulty", flush=True)
    return report(("Lost, doubled, foreign or not resumed", faulty, "0", not faulty))


def real_time(minutes):
    """Eight stations through pseudo-terminals, measured from when all of them pump."""
    with tempfile.TemporaryDirectory() as name:
        bench, inbox, questions, pumping = Path(name, "bench.toml"), Inbox(), [], set()
        command = [sys.executable, "-m", "labctl", "simulate", "--json", "--stations", "8"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}

        def listen(station, _, event):
            if isinstance(event, Prompted) and not station:
                questions.append(event)
            elif isinstance(event, Taken) and "run 1 " in event.text:
                pumping.add(station)

        with subprocess.Popen([*command, "--write-bench", bench], **pipes) as process:
            served = Served(process, bench)
            plan = IntensityPlan(intensities_mm_h=[50], runs=100, least_s=60, blank_s=30)
            requests = station_requests(
                Request("intensity", plan), choose_stations("all", bench, None)
            )
            with Records(Path(name, "labctl.db")) as records:
                batch = threading.Thread(target=run_batch, args=(requests, records, inbox, listen))
                batch.start()
                try:
                    while len(pumping) < len(requests) and batch.is_alive():
                        _attend(questions, served, inbox)
                    samples = [_usage()]
                    for _ in range(minutes):
                        time.sleep(60)
                        samples.append(_usage())
                    running = sum(session.status == "running" for session in records.sessions())
                finally:
                    inbox.stop("The measurement is over.")
                    batch.join()
                    process.terminate()
    (began_s, first_mb), (ended_s, last_mb) = samples[0], samples[-1]
    share = (ended_s - began_s) / (60 * minutes)
    print("MB by the minute:", *(f"{mb:.1f}" for _, mb in samples))
    return report(
        ("Stations still running", running, "8", running == len(requests)),
        ("Share of one core", round(share, 3), "< 0.25", share < 0.25),
        ("Growth of memory, MB", round(last_mb - first_mb, 1), "< 5", last_mb - first_mb < 5),
    )


def _attend(questions, served, inbox):
    time.sleep(0.1)
    if questions:
        prompted = questions.pop()
        print(prompted.prompt.text, prompted.prompt.detail[:200], flush=True)
        served.obey_queue(prompted.prompt)
        inbox.answer(prompted.number, Answer(choice=prompted.prompt.choices[0]))


def _usage():
    """CPU seconds and resident megabytes of this process."""
    pages = int(Path("/proc/self/statm").read_text(encoding="ascii").split()[1])
    return time.process_time(), pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="of the bench time")
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--minutes", type=int, default=10, help="in real time")
    options = parser.parse_args()
    parts = {bench_time: options.seeds, kills: options.kills, real_time: options.minutes}
    return max(part(size) for part, size in parts.items() if size)


if __name__ == "__main__":
    sys.exit(main())
