"""Monte Carlo against its speed targets, beside suncal and MetroloPy.

The peers are GPL, so they get a virtual environment of their own, outside the checkout. Each
contender is a process that has already imported and warmed up; they take turns, and the median
counts. Verdicts go by CPU time, which other work on the machine disturbs least.
"""

import argparse
import json
import math
import statistics
import subprocess
import sys
import tempfile
import venv
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from benchmarks.judging import report
from benchmarks.speed.task import FILE
from benchmarks.stopwatch import command, in_turns, machine

PEERS = {"suncal": "1.7.1", "MetroloPy": "1.1.1"}
# The contenders' intervals must agree this well, or they did not do the same work.
AGREEMENT_MM = 0.01


def peers_python(folder):
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
    pins = [f"{name}=={version}" for name, version in PEERS.items()]
    subprocess.run([python, "-m", "pip", "install", "-qq", *pins], check=True)
    return python


@contextmanager
def contender(python, module, *arguments):
    """Yields a function that has the contender do one job."""
    line = [python, "-m", f"benchmarks.speed.{module}", *arguments]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(line, encoding="utf-8", cwd=FILE.parents[2], **pipes) as process:

        def do(*job):
            print(json.dumps(job), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield do


def race(contenders, rounds, job, work, target):
    jobs = {name: partial(do, job) for name, do in contenders.items()}
    in_turns(jobs, 1)
    times = in_turns(jobs, rounds)
    ours = times["labctl"]
    print(f"{work}, in ms of CPU (and wall) time:")
    for name, taken in times.items():
        print(f"  {name:10}{1e3 * taken['cpu']:6.0f} ({1e3 * taken['wall']:.0f})", flush=True)
        if math.dist(taken["result"], ours["result"]) > AGREEMENT_MM:
            sys.exit(f"{work}: {name} finds {taken['result']}, labctl {ours['result']}")
    ratio = min(times[name]["cpu"] for name in PEERS) / ours["cpu"]
    return work, f"{ratio:.2f} ×", f"≥ {target} × the faster peer", ratio >= target


def sobol_precision(labctl, seeds):
    """Both samplers' errors are taken from the mean of all the random runs."""
    random, sobol = (
        [labctl(job, seed)["result"] for seed in range(seeds)] for job in ("one_load", "interval")
    )
    centre = [statistics.fmean(ends) for ends in zip(*random, strict=True)]
    random_error, sobol_error = (
        math.sqrt(statistics.fmean(math.dist(ends, centre) ** 2 / 2 for ends in intervals))
        for intervals in (random, sobol)
    )
    return (
        f"RMS error of Sobol's ends, {seeds} seeds",
        f"{sobol_error:.1e} mm",
        f"≤ {random_error:.1e} mm, as 10⁶ random trials",
        sobol_error <= random_error,
    )


def memory():
    peak = command("budget", FILE, "--trials", 10**7)["megabytes"]
    return "10⁷ trials, the whole command", f"{peak:.0f} MB", "≤ 400 MB", peak <= 400


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--peers", type=Path, help="keep the peers' environment in this folder")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seeds", type=int, default=100, help="for the precision of the samplers")
    options = parser.parse_args()
    print(machine())
    with ExitStack() as stack:
        folder = options.peers or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        python = peers_python(folder.absolute())
        labctl = stack.enter_context(contender(sys.executable, "with_labctl"))
        contenders = {"labctl": labctl} | {
            name: stack.enter_context(contender(python, "with_peers", name)) for name in PEERS
        }
        run = partial(race, contenders, options.rounds)
        return report(
            run("one_load", "10⁶ random trials, with all statistics", 1.3),
            run("ten_loads", "Ten loads at 10⁶ trials each", 2.5),
            run("interval", "An interval by Sobol", 5),
            sobol_precision(labctl, options.seeds),
            memory(),
        )


if __name__ == "__main__":
    sys.exit(main())
