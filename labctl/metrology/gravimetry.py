"""Water measured by weighing: its volume, its flow, and what a balance sees besides."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from labctl.metrology.densities import CONVENTIONAL_WEIGHT
from labctl.uncertainty import Quantity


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


class Rate(NamedTuple):
    g_s: float
    u_g_s: float


def drift(times_s: Sequence[float], indications_g: Sequence[float], resolution_g: float) -> Rate:
    """The slope of three or more indications against time.

    A drift of a few scale intervals rounds alike from one reading to the next, so the rounding of
    the first and last counts in full, whatever the scatter.
    """
    slope, intercept = statistics.linear_regression(times_s, indications_g)
    squares = sum(
        (indication - intercept - slope * time) ** 2
        for time, indication in zip(times_s, indications_g, strict=True)
    )
    count = len(times_s)
    scatter = math.sqrt(squares / (count - 2) / (count * statistics.pvariance(times_s)))
    rounding = resolution_g / math.sqrt(6) / (max(times_s) - min(times_s))
    return Rate(slope, math.hypot(scatter, rounding))
