"""Estimates how far a slow gauge still is from its final reading.

Its last steps can be smaller than the settling band while it still has far to go.
"""

import math
from collections import deque
from itertools import pairwise

_CLEAR_STEP_BANDS = 10
_SLOWEST_RATIO = 0.95

# The stretch of an approach from which its pace is read, in bands from where it has got to.
_FAR_BANDS = 40
_NEAR_BANDS = 2
_LEAST_SHRINKING = 3.0
# A step this share of the largest may still be the load's own.
_STILL_LOADING = 0.6
# A tail this slow, that was never more than this share of the move, is creep: a result.
_CREEP_S = 60.0
_CREEP_SHARE = 0.02
_WEIGHINGS_REMEMBERED = 600


class Tail:
    """Predicts how far a gauge still has to go, from how fast its large steps shrank."""

    def __init__(self) -> None:
        self.left_mm = 0.0
        self._ratio = 0.0

    def follow(self, before_mm: float, step_mm: float, band_mm: float) -> None:
        if abs(before_mm) > _CLEAR_STEP_BANDS * band_mm:
            self._ratio = min(max(step_mm / before_mm, 0.0), _SLOWEST_RATIO)
            self.left_mm = abs(step_mm) * self._ratio / (1 - self._ratio)
            return
        foretold_mm = self.left_mm * (1 - self._ratio)
        # Steps that simply cease came from the load, not from the gauge.
        has_ceased = foretold_mm > band_mm + 2 * abs(step_mm)
        self.left_mm = 0.0 if has_ceased else self.left_mm - foretold_mm


class Approach:
    """The weighings since the last reading, to be tested for a trend once the last ones agree."""

    def __init__(self) -> None:
        self._trace: deque[tuple[float, float]] = deque(maxlen=_WEIGHINGS_REMEMBERED)

    def follow(self, time_s: float, level_mm: float) -> None:
        self._trace.append((time_s, level_mm))

    def begin_anew(self) -> None:
        """From the latest weighing."""
        self._trace = deque([self._trace[-1]], maxlen=_WEIGHINGS_REMEMBERED)

    def remainder(self, band_mm: float) -> tuple[float, float]:
        """The millimetres yet to come, and the time constant with which they will.

        Both are 0 for a gauge that arrived at once, and for its creep and drift.
        """
        times, levels = zip(*self._trace, strict=True)
        away = [abs(levels[-1] - level) for level in levels]
        first, near = (_last_beyond(away, bands * band_mm) for bands in (_FAR_BANDS, _NEAR_BANDS))
        if near <= first:
            return 0.0, 0.0
        steps = [abs(after - before) for before, after in pairwise(levels)]
        far = first + _end_of_loading(steps[first:near])
        if away[far] < _LEAST_SHRINKING * away[near]:
            return 0.0, 0.0
        time_constant_s = (times[near] - times[far]) / math.log(away[far] / away[near])
        elapsed = (times[far] - times[_end_of_loading(steps)]) / time_constant_s
        if time_constant_s > _CREEP_S and elapsed < math.log(_CREEP_SHARE * max(away) / away[far]):
            return 0.0, 0.0
        return away[near] * math.exp((times[near] - times[-1]) / time_constant_s), time_constant_s


def _end_of_loading(steps: list[float]) -> int:
    return 1 + _last_beyond(steps, _STILL_LOADING * max(steps))


def _last_beyond(sizes: list[float], limit: float) -> int:
    return max((index for index, size in enumerate(sizes) if size > limit), default=0)
