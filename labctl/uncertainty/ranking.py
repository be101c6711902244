"""Finds exact quantiles and the histogram of Monte Carlo trials, without sorting most of them."""

import math
from typing import NamedTuple

import numpy as np

from labctl.uncertainty.budget import Histogram
from labctl.uncertainty.correlations import Array

_BINS = 80
_TAIL_NOT_DRAWN = 0.0005
_MARGIN_SIGMAS = 4
_PIECE = 2**14


class TailThresholds(NamedTuple):
    """Estimated thresholds beyond which the two tails of the trials lie.

    A wrong estimate costs time, but changes no result.
    """

    low: float
    high: float

    @classmethod
    def around(cls, ordered: Array, share: float) -> "TailThresholds":
        """Estimate from the first trials, so that almost surely `share` of all lies beyond each."""
        expected = share * len(ordered)
        rank = math.ceil(expected + _MARGIN_SIGMAS * math.sqrt(expected))
        if rank >= len(ordered) // 4 or ordered[rank] == ordered[-1 - rank]:
            return cls(-math.inf, math.inf)  # the tails would be most of the trials
        return cls(float(ordered[rank]), float(ordered[-1 - rank]))

    def tails(self, trials: Array, count: int) -> tuple[Array, Array]:
        """The `count` lowest and the `count` highest, each rising. May reorder the trials."""
        below, above = self._beyond(trials, count)
        below.sort()
        if above is not below:
            above.sort()
        return below[:count], above[-count:]

    def ranked(self, trials: Array, low: int, high: int) -> tuple[float, float]:
        """What would stand at these two places among the sorted trials. May reorder them."""
        from_top = len(trials) - high
        below, above = self._beyond(trials, max(low + 1, from_top))
        below.partition(low)
        first = float(below[low])
        above.partition(-from_top)
        return first, float(above[-from_top])

    def _beyond(self, trials: Array, count: int) -> tuple[Array, Array]:
        below, above = trials.compress(trials <= self.low), trials.compress(trials >= self.high)
        return (below, above) if min(len(below), len(above)) >= count else (trials, trials)


def histogram(trials: Array, lowest: Array, highest: Array, low: int) -> Histogram:
    """Leaves out the farthest tails, so that one wild trial cannot squeeze the rest into a bin.

    The symmetric interval runs from `lowest[low]` to `highest[low]`.
    """
    tail = min(int(_TAIL_NOT_DRAWN * len(trials)), low)
    width = highest[low] - lowest[low]
    first = max(lowest[tail], lowest[low] - width)
    last = min(highest[-1 - tail], highest[low] + width)
    edges = np.linspace(first, last, _BINS + 1)
    per_unit = _BINS / (last - first) if (np.diff(edges) > 0).all() else math.inf
    if not 0 < per_unit < math.inf:
        return Histogram(edges=(), density=())
    # Several times quicker than np.histogram. The first and last count what lies outside.
    counts = np.zeros(_BINS + 2)
    for start in range(0, len(trials), _PIECE):
        bins = (trials[start : start + _PIECE] - first) * per_unit + 1
        counts += np.bincount(bins.clip(0, _BINS + 1).astype(np.intp), minlength=_BINS + 2)
    density = counts[1:-1] / len(trials) * per_unit
    return Histogram(edges=tuple(edges.tolist()), density=tuple(density.tolist()))
