"""Detects sudden changes during a session: of the tare, a weight, or the bucket's support."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from procedures.static.indications import Net
from procedures.static.placings import Placings

FEWEST_PLACINGS = 12
# For all the moments and suspects together.
_FALSE_ALARMS = 0.002
# In scale intervals. Rounding alone makes smaller changes.
_LEAST_JUMP = 3.0
_LEAST_CHANGE = 1.5
_AS_LIKELY = 6.0
# Every moment is tried up to this many placings; beyond, evenly spread ones.
_MOST_MOMENTS = 100

Floats = NDArray[np.float64]


class Jump(NamedTuple):
    """A jump of the zero by `grams` across one placing."""

    net: Net
    grams: float
    limit_g: float


@dataclass(frozen=True)
class Change:
    """A sudden change in the readings during a session.

    From the placing `since` on, the top load or the suspects read `grams` more. No `markings` means
    that every load changed in proportion.
    """

    since: Net
    grams: float
    markings: Sequence[str]


def largest_jump(placings: Placings) -> Jump | None:
    """The return to zero that is least like the others. None if there are too few to tell.

    Creep makes a return depend on the load and on the one before, and drift on the time taken.
    """
    nets = [net for net in placings.nets if net.zero_return_mm is not None]
    if len(nets) < FEWEST_PLACINGS:
        return None
    returns_g = np.array([(net.zero_return_mm or 0.0) * placings.g_per_mm for net in nets])
    loads_g = np.array([net.reading.nominal_g for net in nets])
    seconds = [net.readings[-1].time_s - net.readings[0].time_s for net in nets]
    before_g = np.r_[loads_g.max(), loads_g[:-1]]
    design = np.c_[np.ones(len(nets)), loads_g, before_g, seconds]
    hat = design @ np.linalg.pinv(design)
    residuals, free = returns_g - hat @ returns_g, np.maximum(1 - hat.diagonal(), 1e-6)
    # Each is held against a fit and a scatter that it has no part in.
    worst = int(np.argmax(residuals**2 / free))
    dof = len(nets) - design.shape[1] - 1
    variance = max(0.0, residuals @ residuals - residuals[worst] ** 2 / free[worst]) / dof
    s_g = max(math.sqrt(variance), placings.interval_g / 2)
    grams = float(residuals[worst] / free[worst])
    usual_g = float(np.abs(np.delete(returns_g, worst)).max())
    limit_g = _critical(dof, len(nets)) * s_g / math.sqrt(free[worst])
    return Jump(nets[worst], grams, max(limit_g, _LEAST_JUMP * placings.interval_g, 2 * usual_g))


class _Fit(NamedTuple):
    left: float
    grams: float
    u_g: float
    since: int
    marking: str


def sudden_change(placings: Placings) -> Change | None:
    """The step in time that best explains how repeated placings differ, if it is beyond chance."""
    nets = placings.nets
    search = _Search(placings)
    if not (fits := sorted(search.steps())):
        return None
    best = fits[0]
    as_good = best.left + _AS_LIKELY * search.variance(best.left)
    load_g = placings.weights[best.marking].nominal_g if best.marking else search.top_g
    least_g = _LEAST_CHANGE * placings.interval_g + 2 * placings.creep * load_g
    limit_g = max(_critical(placings.dof - 1, len(fits)) * best.u_g, least_g)
    # A span that drifts steadily is the gauge's own, and shows in its repeatability.
    if abs(best.grams) <= limit_g or search.left_by_drift() <= as_good:
        return None
    suspects = list(dict.fromkeys(fit.marking for fit in fits if fit.left <= as_good))
    return Change(nets[best.since], best.grams, [] if "" in suspects else suspects)


class _Search:
    def __init__(self, placings: Placings) -> None:
        self._placings = placings
        numbers = {id(net): n for n, group in enumerate(placings.groups) for net in group}
        self._groups = np.array([numbers[id(net)] for net in placings.nets])
        self._sizes = np.bincount(self._groups)
        self._scatter_g = self._centred(np.array(placings.grams(placings.nets)))
        loads_g = np.array([net.reading.nominal_g for net in placings.nets])
        self.top_g = float(loads_g.max())
        self._shares = loads_g / self.top_g

    def steps(self) -> Iterator[_Fit]:
        nets = self._placings.nets
        affected = {"": self._shares} | {
            marking: np.array([float(marking in net.reading.markings) for net in nets])
            for marking in dict.fromkeys(each for net in nets for each in net.reading.markings)
        }
        for marking, effect in affected.items():
            moments = np.flatnonzero(effect)
            for since in moments[:: 1 + len(moments) // _MOST_MOMENTS]:
                step = effect * (np.arange(len(nets)) >= since)
                after = np.bincount(self._groups, step > 0)
                # One odd placing is no change; it widens U.
                if np.minimum(after, self._sizes - after).sum() >= 2:
                    yield self._fit(step, int(since), marking)

    def left_by_drift(self) -> float:
        times_s = np.array([net.reading.time_s for net in self._placings.nets])
        return self._fit(self._shares * times_s, 0, "").left

    def variance(self, left: float) -> float:
        return max(left / (self._placings.dof - 1), self._placings.interval_g**2 / 6)

    def _fit(self, effect: Floats, since: int, marking: str) -> _Fit:
        effect = self._centred(effect)
        weight = float(effect @ effect)
        grams = float(effect @ self._scatter_g) / weight
        squares = (self._scatter_g - grams * effect) ** 2
        # The loads concerned may scatter more than the rest.
        own = np.bincount(self._groups, squares) / np.maximum(self._sizes - 1, 1)
        left = float(squares.sum())
        variance = max(self.variance(left), float(effect**2 @ own[self._groups]) / weight)
        return _Fit(left, grams, math.sqrt(variance / weight), since, marking)

    def _centred(self, values: Floats) -> Floats:
        centred: Floats = values - (np.bincount(self._groups, values) / self._sizes)[self._groups]
        return centred


def _critical(dof: int, tests: int) -> float:
    from scipy.special import stdtrit

    return -float(stdtrit(dof, _FALSE_ALARMS / tests / 2))
