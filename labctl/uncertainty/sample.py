"""Collects Monte Carlo trials, and computes their statistics (JCGM 101, 7.5 to 7.7 and 7.9)."""

import math
from typing import NamedTuple

import numpy as np

from labctl.uncertainty.budget import Histogram
from labctl.uncertainty.correlations import Array
from labctl.uncertainty.ranking import TailThresholds, histogram

# JCGM 101 lets two batches do, but two often agree by chance and stop a run far too soon.
FEWEST_BATCHES = 10


class Moments(NamedTuple):
    mean: float
    u: float
    skewness: float | None
    kurtosis: float | None


class Interval(NamedTuple):
    low: float
    high: float


class Shape(NamedTuple):
    symmetric: Interval
    shortest: Interval
    histogram: Histogram


class Sample:
    """Collects the trials. It holds one number for each trial, and copies only the tails."""

    def __init__(self, capacity: int, batch_size: int, probability: float) -> None:
        self.size = 0
        self._values = np.empty(capacity)
        self._batch_size = batch_size
        self._probability = probability
        # Powers are summed about the first block's centre and in its range, to keep their digits.
        self._origin = 0.0
        self._range = 1.0
        self.bulk_width = 0.0  # of the middle nine tenths, as the first block shows it
        self._thresholds = TailThresholds(-math.inf, math.inf)
        self._power_sums = np.zeros(4)
        self._batch_sums = np.zeros(4)
        self._batches = 0
        self._batch_figures = np.empty((4, capacity // batch_size))

    def add(self, trials: Array, count: int) -> None:
        """Takes a block of trials, or one number for all. A whole number of blocks make a batch."""
        block = self._values[self.size : self.size + count]
        block[:] = trials
        if self.size == 0:
            block.sort()
            low, self._origin, high = np.quantile(block, (0.05, 0.5, 0.95)).tolist()
            self._thresholds = TailThresholds.around(block, 1 - self._probability)
            self.bulk_width = high - low
            self._range = float(np.ptp(block)) or 1.0
        self.size += len(block)
        sums = _power_sums((block - self._origin) * (1 / self._range))
        self._power_sums += sums
        self._batch_sums += sums
        if self.size % self._batch_size == 0:
            self._close_batch()

    def moments(self) -> Moments:
        return self._moments(self._power_sums, self.size)

    def precision(self, *, ends_only: bool) -> float | None:
        """Twice the standard deviation of the least stable of mean, u and the interval's ends."""
        if self._batches < FEWEST_BATCHES:
            return None
        figures = self._batch_figures[2 if ends_only else 0 :, : self._batches]
        scatter = (figures - figures[:, :1]).std(axis=1, ddof=1).max()
        return 2 * float(scatter) / math.sqrt(self._batches)

    def shape(self) -> Shape:
        trials = self._values[: self.size]
        low, high = _symmetric_ranks(self.size, self._probability)
        # Each interval of this probability runs from one of `starts` to the same one of `ends`.
        starts, ends = self._thresholds.tails(trials, self.size - (high - low))
        shortest = int(np.argmin(ends - starts))
        return Shape(
            Interval(float(starts[low]), float(ends[low])),
            Interval(float(starts[shortest]), float(ends[shortest])),
            histogram(trials, starts, ends, low),
        )

    def _close_batch(self) -> None:
        batch = self._values[self.size - self._batch_size : self.size]
        mean, u, _, _ = self._moments(self._batch_sums, len(batch))
        ends = self._thresholds.ranked(batch, *_symmetric_ranks(len(batch), self._probability))
        self._batch_figures[:, self._batches] = (mean, u, *ends)
        self._batches += 1
        self._batch_sums[:] = 0

    def _moments(self, sums: Array, count: int) -> Moments:
        m1, m2, m3, m4 = (sums / count).tolist()
        mean = self._origin + self._range * m1
        variance = m2 - m1 * m1
        if variance <= 0:
            return Moments(mean, 0.0, None, None)
        third = m3 - m1 * (3 * m2 - 2 * m1 * m1)
        fourth = m4 - m1 * (4 * m3 - m1 * (6 * m2 - 3 * m1 * m1))
        u = self._range * math.sqrt(variance * count / (count - 1))
        return Moments(
            mean, u, third / variance / math.sqrt(variance), fourth / variance / variance
        )


def _power_sums(deviations: Array) -> Array:
    # einsum, since the last bits of a BLAS product depend on the number of threads.
    squares = deviations * deviations
    return np.array(
        [
            deviations.sum(),
            squares.sum(),
            np.einsum("i,i", squares, deviations),
            np.einsum("i,i", squares, squares),
        ]
    )


def _symmetric_ranks(count: int, probability: float) -> tuple[int, int]:
    """Where the symmetric interval ends among the sorted values, counting from zero."""
    span = math.floor(probability * count + 0.5)
    low = (count - span + 1) // 2 - 1
    return low, low + span
