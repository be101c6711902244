"""Kills `labctl run` at a random moment, from the creation of its database on, and resumes it.

Starting Python would take most of the time, so each run is forked from this process. It still goes
through the command line to a database on disk, and dies of a real SIGKILL.
"""

import importlib
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from random import Random

from benchmarks.harness.benches import Calibration, calibrate
from benchmarks.harness.plans import EVERY_KIND_OF_STEP, as_toml
from benchmarks.judging import faults_of, replay_faults, report
from benchmarks.tally import campaign_options
from labctl.cli.main import main as labctl
from labctl.journal.events import Taken
from labctl.records import Records
from labctl.records.verify import verify

# At any speed a run stores each reading before it shows it; at this one it never waits.
_SPEED = 1e6
_READING_SHOWN = re.compile(r"^  (\S.*)\n", re.MULTILINE)


@cache
def _undisturbed(procedure):
    """The steps of a whole run, and the seconds that the command takes for them."""
    steps = sorted(calibrate(procedure, EVERY_KIND_OF_STEP[procedure]).history.finished)
    with tempfile.TemporaryDirectory() as name:
        Records(Path(name, "warm.db")).close()
        for module in ("results", "terminal"):  # which the command imports late
            importlib.import_module(f"labctl.cli.{module}")
        started_s = time.monotonic()
        run_and_kill(procedure, 1, Path(name), None)
        return steps, time.monotonic() - started_s


def command_line(arguments, screen):
    sys.argv = ["labctl", *map(str, arguments)]
    with (
        Path(os.devnull).open("w", encoding="utf-8") as sys.stdout,
        screen.open("w", encoding="utf-8", buffering=1) as sys.stderr,
    ):
        labctl()


def run_and_kill(procedure, seed, folder, after_s):
    """Returns all that the terminal had shown, or None if the run ended first."""
    plan, screen, database = folder / "plan.toml", folder / "screen.txt", folder / "labctl.db"
    plan.write_text(as_toml(EVERY_KIND_OF_STEP[procedure] | {"trials": 0}), encoding="utf-8")
    options = ["--simulate", "--seed", seed, "--speed", _SPEED, "--plan", plan, "--db", database]
    process = multiprocessing.get_context("fork").Process(
        target=command_line, args=(["run", procedure, *options], screen)
    )
    process.start()
    while not database.exists() and process.is_alive():
        time.sleep(0.001)
    process.join(after_s)
    process.kill()
    process.join()
    shown = screen.read_text(encoding="utf-8", errors="replace")
    assert process.exitcode in (0, -signal.SIGKILL), shown
    return shown if process.exitcode else None


def one_kill(seed):
    """The status that the kill left, how many readings had been shown, and whatever is wrong."""
    procedure = list(EVERY_KIND_OF_STEP)[seed % len(EVERY_KIND_OF_STEP)]
    random, latest_s = Random(seed), _undisturbed(procedure)[1]
    with tempfile.TemporaryDirectory() as name:
        screen = None
        while screen is None:
            folder = Path(tempfile.mkdtemp(dir=name))
            latest_s = random.uniform(0, latest_s)
            screen = run_and_kill(procedure, seed, folder, latest_s)
        shown = _READING_SHOWN.findall(screen)
        with Records(folder / "labctl.db") as records:
            faults, sessions = verify(records), records.sessions()
            if sessions:
                faults += _faults_after_a_kill(records, sessions[0], shown)
            elif screen:
                faults.append(f"no session is stored, but this was shown: {screen}")
    for fault in faults:
        print(f"seed {seed}, {procedure}: {fault}", flush=True)
    return sessions[0].status if sessions else "not begun", len(shown), faults


def _faults_after_a_kill(records, session, shown):
    heard = []
    faults = replay_faults(session.name, records, lambda _, event: heard.append(event))
    stored = [event.text for event in heard if isinstance(event, Taken)]
    if stored[: len(shown)] != shown:
        faults.append(f"shown were {shown}, but stored are {stored}")
    run = Calibration(records, session.name)
    if session.status == "interrupted":
        faults += faults_of(run.resume())
    elif session.status != "complete":
        faults.append(f"it is listed as {session.status}")
    if sorted(run.history.finished) != _undisturbed(session.procedure)[0]:
        faults.append(f"steps are lost or doubled: {run.history.finished}")
    return list(filter(None, faults))


def main():
    parser = campaign_options(__doc__)
    parser.set_defaults(benches=1000)
    options = parser.parse_args()
    with ProcessPoolExecutor(options.processes) as pool:
        outcomes = list(pool.map(one_kill, range(options.seed, options.seed + options.benches)))
    statuses, shown, faults = zip(*outcomes, strict=True)
    left = ", ".join(f"{count} {status}" for status, count in Counter(statuses).items())
    print(f"{len(outcomes)} kills left {left}; {sum(shown)} readings had been shown.")
    faulty = sum(map(bool, faults))
    return report(("Damaged, lost, doubled or not resumed", faulty, "0", not faulty))


if __name__ == "__main__":
    sys.exit(main())
