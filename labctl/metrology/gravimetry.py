"""Gravimetry: the volume, depth and flow of weighed water, and a balance's drift and noise."""

import math
import statistics
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from labctl.metrology.densities import CONVENTIONAL_WEIGHT
from labctl.uncertainty import Quantity

_LEAST_FREE_READINGS = 6
_SLIPS = {
    2.0: "a mix-up of the 200 and the 400 cm² model",
    10.0: "a wrong scale or a slipped decimal mark",
    25.4: "a mix-up of inches and millimetres",
    60.0: "a mix-up of minutes and hours",
}
_LIKE_A_SLIP = 0.1


def volume_ml(indication_g: Quantity, water: Quantity, air: Quantity) -> Quantity:
    """The volume behind a balance's indication (EURAMET cg-19); densities are in kg/m³."""
    return 1000 * indication_g * (1 - air / CONVENTIONAL_WEIGHT) / (water - air)


def depth_mm(volume: Quantity, area_cm2: float) -> Quantity:
    """Millilitres as rainfall on an orifice."""
    return 10 * volume / area_cm2


def dipping_fraction(tube_mm: float, vessel_mm: float) -> float:
    """The part of a supply's apparent loss that is not water.

    A tube hanging in the vessel presses on the balance with the water that it displaces, and
    displaces less as the level falls. `tube_mm` is its outer diameter.
    """
    return (tube_mm / vessel_mm) ** 2


def rise_mm(start_mm: float, end_mm: float, wraps_at_mm: float | None) -> float:
    """How far a gauge's level or total has risen, the shorter way round if it wraps."""
    rise = end_mm - start_mm
    return math.remainder(rise, wraps_at_mm) if wraps_at_mm else rise


def likely_slip(ratio: float) -> str:
    """The mistake that would make a gauge show this many times the truth, if there is one."""
    for factor, slip in _SLIPS.items():
        if ratio > 0 and abs(abs(math.log(ratio)) - math.log(factor)) < _LIKE_A_SLIP:
            return slip
    return ""


class Rate(NamedTuple):
    g_s: float
    u_g_s: float


def drift(times_s: Sequence[float], indications_g: Sequence[float], resolution_g: float) -> Rate:
    """The slope of three or more indications against time.

    A drift of a few scale intervals rounds alike from one reading to the next, so the rounding of
    the first and last counts in full, whatever the scatter.
    """
    slope, scatter = _line(times_s, indications_g)
    rounding = resolution_g / math.sqrt(6) / (max(times_s) - min(times_s))
    return Rate(slope, math.hypot(scatter, rounding))


def trend(times_s: Sequence[float], indications_g: Sequence[float], resolution_g: float) -> Rate:
    """As `drift`, for a close series, whose noise may average its rounding away.

    An instrument's filter ties neighbouring readings together, so that they tell less than their
    number. That shows as less flicker than scatter, and so does coarse rounding: the worse counts.
    """
    slope, scatter = _line(times_s, indications_g)
    count, noise = len(times_s), flicker(indications_g)
    rounding = math.sqrt(2) * rounding_u(noise, resolution_g) / (max(times_s) - min(times_s))
    residual_variance = scatter**2 * count * statistics.pvariance(times_s)
    # (1 + ρ)/(1 − ρ), for a correlation ρ between neighbours.
    tied = min(2 * residual_variance / noise - 1, count / _LEAST_FREE_READINGS) if noise else 1.0
    return Rate(slope, max(math.hypot(scatter, rounding), scatter * math.sqrt(max(tied, 1.0))))


def flicker(indications: Sequence[float]) -> float:
    """The variance of one indication, from successive differences, so that a drift is no part."""
    steps = [after - before for before, after in pairwise(indications)]
    return statistics.pvariance(steps) / 2


def rounding_u(variance: float, interval: float) -> float:
    """What stays of rounding in the mean of many indications that have this variance.

    Normal noise of σ intervals damps the rounding's sawtooth by exp(−2π²σ²) or more, and while
    σ is small it gives the indications a variance of σ/√π, in squared intervals.
    """
    sigma = math.sqrt(math.pi) * variance / interval**2
    return interval / math.sqrt(12) * math.exp(-2 * (math.pi * sigma) ** 2)


def _line(x: Sequence[float], y: Sequence[float]) -> tuple[float, float]:
    """The least-squares slope, and its standard error."""
    slope, intercept = statistics.linear_regression(x, y)
    squares = sum((each - intercept - slope * at) ** 2 for at, each in zip(x, y, strict=True))
    return slope, math.sqrt(squares / (len(x) - 2) / (len(x) * statistics.pvariance(x)))
