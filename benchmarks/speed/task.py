"""The work that every contender does, and how it is timed. Runs in either environment."""

import json
import math
import sys
import tomllib
from pathlib import Path

from benchmarks.stopwatch import timed

FILE = Path(__file__).with_name("rainfall.toml")
_DOCUMENT = tomllib.loads(FILE.read_text(encoding="utf-8"))
INPUTS = {name: (given["value"], given["u"]) for name, given in _DOCUMENT["inputs"].items()}
PROBABILITY = _DOCUMENT["probability"]
TRIALS = 10**6
LOADS_KG = (0.1, 0.2, 0.5, 1, 2, 5, 7, 10, 12, 15)


def rain_per_kg(exp, t, rh, p, rho_s, rho_w, d):
    rho_a = (0.34848 * p - 0.009 * rh * exp(0.061 * t)) / (273.15 + t)
    c_b = (1 - rho_a / rho_s) / (1 - rho_a / rho_w)
    return 1000 * c_b / (rho_w * math.pi * d**2 / 4)


def serve(jobs):
    """Answers each line `[job, arguments...]` with the job's times and the interval it found."""
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(timed(jobs[name], *arguments), default=float), flush=True)
