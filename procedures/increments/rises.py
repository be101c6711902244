"""Analyses the rises in level of one attempt, to find an outlier or an unsettled gauge."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from labctl.metrology import Weight
from procedures.increments.attempts import Attempt

FEWEST_RISES = 4
_FEWEST_FOR_A_BOW = 6
_FEWEST_WEIGHINGS = 5
_SLOWEST_RATIO = 0.8


class Rise(NamedTuple):
    """How far a rise is from what the others imply. `weights` went on since the last reading.

    `u_mm` follows from the gauge's scatter at rest, and `s_mm` from that of the other rises.
    """

    weights: Sequence[Weight]
    excess_mm: float
    u_mm: float
    s_mm: float


class Trend(NamedTuple):
    """The mean last rise before a cue, and how far and how slowly the gauge had yet to go."""

    late_mm: float
    u_mm: float
    left_mm: float
    cycles: float


def mass_g(weights: Sequence[Weight]) -> float:
    return math.fsum(weight.conventional_g or weight.nominal_g for weight in weights)


def rises(attempt: Attempt, weights: Sequence[Weight], u_rise_mm: float) -> list[Rise]:
    """Compare each rise with the gain and curvature of the others. Empty if there are too few."""
    if attempt.start is None or attempt.start.mean_mm is None:
        return []
    counts, amounts_mm = [0], [attempt.start.mean_mm - attempt.start.level_mm]
    for count, each in enumerate(attempt.increments, start=1):
        if each.settled and each.mean_mm is not None:
            counts.append(count)
            amounts_mm.append(each.mean_mm - attempt.zero_mm(each.time_s))
    if len(counts) <= FEWEST_RISES:
        return []
    loads_g = np.array([mass_g(weights[:count]) for count in counts])
    powers = (1, 2) if len(counts) > _FEWEST_FOR_A_BOW else (1,)
    design = np.array([np.diff((loads_g / loads_g[-1]) ** power) for power in powers]).T
    hat = design @ np.linalg.pinv(design)
    residuals = np.diff(amounts_mm) - hat @ np.diff(amounts_mm)
    free = np.maximum(1 - hat.diagonal(), 1e-6)
    others = np.maximum(residuals @ residuals - residuals**2 / free, 0.0)
    s_mm = np.sqrt(others / (len(free) - len(powers) - 1) / free)
    return [
        Rise(
            weights[counts[n] : counts[n + 1]],
            float(residuals[n] / free[n]),
            u_rise_mm / math.sqrt(free[n]),
            float(s_mm[n]),
        )
        for n in range(len(free))
    ]


def trend(attempt: Attempt, s_mm: float, cycle_s: float, lightest_mm: float) -> Trend | None:
    """One weight's tail hides in the scatter, but not the mean of them all."""
    traces = [each.trace_mm for each in attempt.increments]
    traces = [trace for trace in traces if len(trace) >= _FEWEST_WEIGHINGS]
    lag = (min(map(len, traces), default=0) - 3) // 2
    # A weight that came late is no trend.
    traces = [trace for trace in traces if abs(trace[-1] - trace[-1 - lag]) < lightest_mm / 2]
    if not traces:
        return None
    early_mm, late_mm = (
        fmean(trace[end] - trace[end - lag] for trace in traces)
        - attempt.drift_mm_s * lag * cycle_s
        for end in (-1 - lag, -1)
    )
    u_mm = s_mm * math.sqrt(2 / len(traces))
    if late_mm <= 0:
        return Trend(late_mm, u_mm, 0.0, 0.0)
    ratio = late_mm / max(early_mm, late_mm / _SLOWEST_RATIO)
    return Trend(late_mm, u_mm, late_mm * ratio / (1 - ratio), -lag / math.log(ratio))
