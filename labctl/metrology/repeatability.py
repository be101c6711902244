"""Computes the repeatability at each load. It is pooled, unless it depends on the load."""

import math
import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

# For each of the two tests, so that a gauge with even scatter loses its pooling once in twenty.
_SIGNIFICANCE = 0.025


class Scatter(NamedTuple):
    """The standard deviation of one indication."""

    s: float
    dof: int


@dataclass(frozen=True)
class Repeatability:
    """The scatter at each load, and pooled over all loads.

    `own` holds the loads that were placed more than once.
    """

    own: Mapping[float, Scatter]
    pooled: Scatter | None
    depends_on_load: bool

    def at(self, load: float) -> Scatter | None:
        """Between two tested loads, cg-18 takes the larger s."""
        if self.pooled or not self.own:
            return self.pooled
        below = max((tested for tested in self.own if tested <= load), default=None)
        above = min((tested for tested in self.own if tested >= load), default=None)
        return max(self.own[tested] for tested in (below, above) if tested is not None)


def pool_scatter(
    indications: Mapping[float, Sequence[float]], interval: float, *, pool: bool = True
) -> Repeatability:
    """From the indications at each load, read to the scale `interval`."""
    own = {
        load: Scatter(statistics.stdev(values), len(values) - 1)
        for load, values in sorted(indications.items())
        if len(values) > 1
    }
    depends = _depends_on_load(list(own.values()), interval)
    return Repeatability(
        own, _pool(own.values()) if own and pool and not depends else None, depends
    )


def _pool(scatters: Collection[Scatter]) -> Scatter:
    dof = sum(scatter.dof for scatter in scatters)
    return Scatter(math.sqrt(sum(scatter.s**2 * scatter.dof for scatter in scatters) / dof), dof)


def _depends_on_load(rising: Sequence[Scatter], interval: float) -> bool:
    """F tests for more scatter in the heavier half than the lighter, or at any one load."""
    if len(rising) < 2:
        return False
    half = len(rising) // 2
    lighter, heavier = _pool(rising[:half]), _pool(rising[half:])
    halves = _p_larger(heavier, lighter, interval)
    one_load = len(rising) * min(
        _p_larger(scatter, _pool([*rising[:index], *rising[index + 1 :]]), interval)
        for index, scatter in enumerate(rising)
    )
    return min(halves, one_load) < _SIGNIFICANCE


def _p_larger(one: Scatter, other: Scatter, interval: float) -> float:
    from scipy.special import fdtrc

    # Rounding can make s zero, against which any scatter at all would look infinite.
    floor = interval**2 / 6
    return float(fdtrc(one.dof, other.dof, (one.s**2 + floor) / (other.s**2 + floor)))
