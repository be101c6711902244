"""Fits a first-order lag with a delay to repeated edges, and tests whether it describes them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import NamedTuple

from labctl.metrology import ChiSquare
from procedures.step_response.edges import Edge

FITS = "fits"
# A first-order lag may miss the mean response by this share of the step and still pass.
_MODEL_TERM = 0.005
# A moving mean leaves residuals of some 10 %, which more noise than this could hide.
_MOST_NOISE = 0.02
_TIME_CONSTANTS_TESTED = 5
_LEAST_DOF = 2
# Of a step's height: a gauge that gains more than this in a quarter of the flow is not steady.
_MOST_DRIFT = 0.02
_BEYOND_NOISE = 4.0
# The search ends within rounding, and rounding to a millisecond makes it end alike everywhere.
_DECIMALS = 3


class Lag(NamedTuple):
    delay_s: float
    tau_s: float

    def share(self, seconds: float) -> float:
        return -math.expm1(-max(seconds - self.delay_s, 0.0) / self.tau_s)


@dataclass(frozen=True)
class LagFit:
    """The fit of a lag to repeated edges.

    One lag and one list of (time, residual) for each edge. `verdict` is `FITS` or why not.
    """

    lags: Sequence[Lag]
    residuals: Sequence[Sequence[tuple[float, float]]]
    chi2: float
    dof: int
    verdict: str

    @property
    def mean(self) -> Lag:
        return Lag(fmean(lag.delay_s for lag in self.lags), fmean(lag.tau_s for lag in self.lags))


def fit_lag(edges: Sequence[Edge], resolution_mm_h: float, threshold_mm_h: float) -> LagFit:
    """Each edge has a fit of its own, since each meets the weighing cycle at another phase."""
    lags = [_fit(edge, threshold_mm_h) for edge in edges]
    residuals = [
        [
            (seconds, miss)
            for seconds, miss in _misses(edge, lag, threshold_mm_h)
            if miss is not None
        ]
        for edge, lag in zip(edges, lags, strict=True)
    ]
    height_mm_h = fmean(edge.steady.mm_h for edge in edges)
    scatter_mm_h = math.sqrt(fmean(edge.steady.s_mm_h**2 for edge in edges))
    noise = max(scatter_mm_h, resolution_mm_h / math.sqrt(12)) / height_mm_h
    chi2, dof = _lack_of_fit(residuals, lags, median(edge.gap_s for edge in edges), noise)
    if not is_steady(edges):
        verdict = "not steady"
    elif dof < _LEAST_DOF:
        verdict = "too fast to test"
    elif not ChiSquare(chi2, dof).passes_95:
        verdict = "does not fit"
    else:
        verdict = FITS if noise / math.sqrt(len(edges)) <= _MOST_NOISE else "too noisy to test"
    return LagFit(lags, residuals, chi2, dof, verdict)


def drift(edges: Sequence[Edge]) -> float:
    """How much the gauge still gained towards the end of the flow, as a share of the step."""
    return abs(fmean(edge.steady.drift_mm_h / edge.steady.mm_h for edge in edges))


def is_steady(edges: Sequence[Edge]) -> bool:
    scatter = fmean(edge.steady.s_mm_h / edge.steady.mm_h for edge in edges)
    by_chance = scatter * math.sqrt(2 / sum(edge.steady.readings for edge in edges))
    return drift(edges) <= max(_MOST_DRIFT, _BEYOND_NOISE * by_chance)


def _misses(edge: Edge, lag: Lag, threshold_mm_h: float) -> Iterator[tuple[float, float | None]]:
    """A zero says only that the value lay under the threshold: None if the lag does so too."""
    cut_off = threshold_mm_h / edge.steady.mm_h
    cut_off = cut_off if edge.direction == "rise" else 1 - cut_off
    for seconds, share in zip(edge.times_s, edge.shares, strict=True):
        fitted = lag.share(seconds)
        if edge.mm_h(share) >= threshold_mm_h / 2:
            yield seconds, share - fitted
        else:
            yield seconds, cut_off - fitted if edge.mm_h(fitted) > threshold_mm_h else None


def _fit(edge: Edge, threshold_mm_h: float) -> Lag:
    from scipy.optimize import least_squares

    def misses(guess: Iterable[float], /) -> list[float]:
        return [miss or 0.0 for _, miss in _misses(edge, Lag(*guess), threshold_mm_h)]

    t63_s = edge.t63_s
    # The kink at the delay makes local minima, so the search starts from several places.
    bounds = ((-math.inf, 10.0**-_DECIMALS), (math.inf, math.inf))
    searches = [
        least_squares(misses, (part * t63_s, (1 - part) * t63_s + 0.01), bounds=bounds, xtol=1e-12)
        for part in (0.1, 0.4, 0.7)
    ]
    best = min(searches, key=lambda search: search.cost)
    return Lag(*(round(float(value), _DECIMALS) for value in best.x))


def _lack_of_fit(
    residuals: Sequence[Sequence[tuple[float, float]]],
    lags: Sequence[Lag],
    spacing_s: float,
    noise: float,
) -> tuple[float, int]:
    """χ² of the residuals' means, reading by reading, while the response is under way."""
    bins: dict[int, list[float]] = defaultdict(list)
    for trace, lag in zip(residuals, lags, strict=True):
        for seconds, residual in trace:
            if (since_s := seconds - lag.delay_s) <= _TIME_CONSTANTS_TESTED * lag.tau_s:
                bins[math.floor(since_s / spacing_s)].append(residual)
    chi2 = sum(fmean(each) ** 2 / (noise**2 / len(each) + _MODEL_TERM**2) for each in bins.values())
    return chi2, sum(number >= 0 for number in bins) - len(Lag._fields)
