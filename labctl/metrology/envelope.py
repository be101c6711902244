"""Fits one formula for the uncertainty over a range: a line that is nowhere below the points."""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from labctl.uncertainty.rounding import decimal_places


class Envelope(NamedTuple):
    """U = constant + slope × reading, each rounded up to two significant digits."""

    constant: float
    slope: float

    def at(self, reading: float) -> float:
        return self.constant + self.slope * abs(reading)


def fit_envelope(readings: Sequence[float], expanded: Sequence[float]) -> Envelope:
    """Of the rising lines that cover every point, the one that overstates them least in ratio."""
    points = [(abs(x), y) for x, y in zip(readings, expanded, strict=True)]
    slopes = {0.0} | {
        (y2 - y1) / (x2 - x1)
        for (x1, y1), (x2, y2) in combinations(sorted(points), 2)
        if x2 > x1 and y2 > y1
    }
    lines = [_covering(points, _rounded_up(slope)) for slope in sorted(slopes)]
    return min(lines, key=lambda line: sum(line.at(x) / y for x, y in points))


def _covering(points: Sequence[tuple[float, float]], slope: float) -> Envelope:
    return Envelope(_rounded_up(max(y - slope * x for x, y in points)), slope)


def _rounded_up(value: float) -> float:
    if value <= 0:
        return 0.0
    places = decimal_places(value)
    return round(math.ceil(value * 10.0**places) / 10.0**places, places)
