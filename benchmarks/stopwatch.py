"""Timing by CPU and by the wall clock. Needs os.wait4, which Windows lacks."""

import os
import platform
import statistics
import subprocess
import sys
import time


def machine():
    return f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def timed(work, *arguments, **options):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work(*arguments, **options)
    return {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu, "result": result}


def command(*arguments):
    """The times and the peak memory of a whole `labctl` command, with Python's start."""
    start = time.perf_counter()
    line = [sys.executable, "-m", "labctl", *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(line)}")
    return {
        "wall": time.perf_counter() - start,
        "cpu": usage.ru_utime + usage.ru_stime,
        "megabytes": usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6,
    }


def in_turns(jobs, rounds):
    """Each job's median times. They take turns, so that a busy spell slows them all alike."""
    runs = [{name: job() for name, job in jobs.items()} for _ in range(rounds)]
    return {
        name: runs[0][name]
        | {clock: statistics.median(run[name][clock] for run in runs) for clock in ("cpu", "wall")}
        for name in jobs
    }
