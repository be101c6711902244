"""Checks the weights against each other by closures, to find a faulty weight.

A closure makes the same load from other weights. It must read the same, whatever the gauge's error
at that load.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from labctl.metrology import LoadTest, error_model
from labctl.uncertainty import coverage_factor
from procedures.static.indications import Net
from procedures.static.placings import Placings

_CONFIDENCE = 0.998
# Two readings of a quiet gauge can differ by a whole scale interval, however often repeated.
_LEAST_LIMIT = 1.25
# How far the gauge's slope across a gap may stray from that of its smooth curve.
_U_SLOPE = 5e-4
# More weights take longer to put on, and so creep for longer.
_U_CREEP = 0.5
_FEWEST_DOF = 4
# In standard uncertainties: beyond this a weight is worth another placing. It rises with each.
_DOUBT = 1.5
_DOUBT_PER_PLACING = 0.1
_BEYOND_DOUBT = 1.5
_MOST_FURTHER_PLACINGS = 12
# A weight is a suspect if its χ² is within this of the best: a twentieth of the likelihood.
_AS_LIKELY = 6.0
# A large fault bends the curve that bridges the gaps, by about this share of itself.
_BENDING = 0.03


@dataclass(frozen=True)
class Closure:
    """One load, compared between two sets of weights.

    `difference_g` is how much heavier the `usual` weights seem than the `other` ones. `signs` is +1
    for a weight only among the usual ones, and −1 for one only among the others.
    """

    usual: Sequence[Net]
    other: Sequence[Net]
    signs: dict[str, int]
    difference_g: float
    scatter_g: float
    u_fixed_g: float

    @property
    def u_g(self) -> float:
        u_mean_g = self.scatter_g * math.sqrt(1 / len(self.usual) + 1 / len(self.other))
        return math.hypot(u_mean_g, self.u_fixed_g)


class Deviation(NamedTuple):
    """How far a weight lies from its certificate, if all the others are right."""

    grams: float
    u_g: float

    @property
    def size(self) -> float:
        return abs(self.grams) / self.u_g


class Closures:
    """All closures of a session, and the weights that they make suspect.

    `suspects` is empty if the weights agree. Nothing is judged before a load was repeated.
    """

    def __init__(self, placings: Placings) -> None:
        self._placings = placings
        self._usual = {
            group[0].reading.nominal_g: group
            for group in placings.groups
            if group[0].reading.test == "error"
        }
        self.k = coverage_factor(max(placings.dof, 1), _CONFIDENCE)
        self._least_u_g = _LEAST_LIMIT * placings.interval_g / coverage_factor(None, _CONFIDENCE)
        self.each = sorted(self._closures(), key=lambda closure: closure.usual[0].reading.nominal_g)
        self.markings = [
            marking
            for marking in placings.weights
            if any(marking in closure.signs for closure in self.each)
        ]
        differences = [closure.difference_g for closure in self.each]
        self.deviations = {each: self._deviation(each, differences) for each in self.markings}
        self.suspects = self._suspects()

    def limit_g(self, u_g: float) -> float:
        return self.k * max(u_g, self._least_u_g)

    def wanted(self, further: int) -> Net | None:
        """The placing to repeat while the verdict is in doubt, after so many `further` ones."""
        if not self.each or further >= _MOST_FURTHER_PLACINGS:
            return None
        marking = max(self.markings, key=lambda each: self.deviations[each].size)
        size = self.deviations[marking].size
        telling = [closure for closure in self.each if marking in closure.signs]
        is_repeated = any(len(closure.other) > 1 for closure in telling)
        is_clear = size <= _DOUBT + _DOUBT_PER_PLACING * further and not self.suspects
        is_sure = size > _BEYOND_DOUBT * self.k or self.deviations[marking].u_g <= self._least_u_g
        if self._placings.dof >= _FEWEST_DOF and (is_clear or (is_sure and is_repeated)):
            return None
        sides = ((closure, side) for closure in telling for side in (closure.other, closure.usual))
        return max(sides, key=lambda pair: _gain(*pair))[1][0]

    def cleared(self) -> dict[str, Deviation]:
        """The deviations, with what a suspect explains taken from those of its partners."""
        if not self.suspects:
            return self.deviations
        left_g = self._left_by(max(self.suspects, key=lambda each: self.deviations[each].size))
        return {
            marking: found if marking in self.suspects else self._deviation(marking, left_g)
            for marking, found in self.deviations.items()
        }

    def _closures(self) -> Iterator[Closure]:
        for other in self._placings.groups:
            if usual := self._usual.get(other[0].reading.instead_of_g or 0.0):
                yield self._closure(usual, other)

    def _closure(self, usual: Sequence[Net], other: Sequence[Net]) -> Closure:
        placings, load_g = self._placings, usual[0].reading.nominal_g
        ours, theirs = usual[0].reading.markings, other[0].reading.markings
        signs = {each: 1 for each in ours if each not in theirs}
        signs |= {each: -1 for each in theirs if each not in ours}
        (ours_g, u_ours_g), (theirs_g, u_theirs_g) = (
            self._mass(each for each in signs if signs[each] == sign) for sign in (1, -1)
        )
        gap_g = ours_g - theirs_g
        slope, u_slope = self._slope(load_g - gap_g / 2)
        difference_g = (placings.mean_g(usual) - placings.mean_g(other)) / slope - gap_g
        u_creep_g = _U_CREEP * placings.creep * load_g
        u_fixed_g = math.hypot(u_ours_g, u_theirs_g, u_slope * gap_g, u_creep_g)
        return Closure(usual, other, signs, difference_g, placings.scatter_g(usual), u_fixed_g)

    def _mass(self, markings: Iterable[str]) -> tuple[float, float]:
        """A load's mass and u as in the budget, without buoyancy, which is equal on both sides."""
        if not (load := [self._placings.weights[marking] for marking in markings]):
            return 0.0, 0.0
        terms = error_model(LoadTest(load, [0.0], 0.0)).inputs
        u_g = math.hypot(*(terms[name].u for name in ("weights", "drift", "convection")))
        return terms["weights"].value, u_g

    def _slope(self, at_g: float) -> tuple[float, float]:
        """That of a parabola through zero and the points; half its bend counts as unknown."""
        placings = self._placings
        loads = np.array([self._mass(each[0].reading.markings)[0] for each in self._usual.values()])
        shown = np.array([placings.mean_g(group) for group in self._usual.values()])
        top_g = float(loads[-1])
        slope = overall = float(loads @ shown / (loads @ loads))
        if len(loads) > 2:
            share = loads / top_g
            linear, bend = np.linalg.lstsq(np.c_[share, share**2], shown / top_g, rcond=None)[0]
            slope = float(linear + 2 * bend * at_g / top_g)
        u_scatter = placings.scatter_g(self._usual[max(self._usual)]) / top_g
        return slope, math.hypot(_U_SLOPE, (slope - overall) / 2, u_scatter)

    def _deviation(self, marking: str, differences_g: Sequence[float]) -> Deviation:
        pulls = np.array([closure.signs.get(marking, 0) / closure.u_g**2 for closure in self.each])
        variance = 1 / float(np.abs(pulls).sum())
        u_g = max(math.sqrt(variance), self._least_u_g)
        return Deviation(variance * float(pulls @ differences_g), u_g)

    def _left_by(self, marking: str) -> list[float]:
        grams = self.deviations[marking].grams
        return [each.difference_g - grams * each.signs.get(marking, 0) for each in self.each]

    def _suspects(self) -> list[str]:
        """Each weight that alone explains the closures; or else all those of the open ones."""
        are_open = [each for each in self.each if abs(each.difference_g) > self.limit_g(each.u_g)]
        is_off = any(found.size > self.k for found in self.deviations.values())
        if not self._placings.dof or not (are_open or is_off):
            return []
        bending_g = _BENDING * max(abs(closure.difference_g) for closure in self.each)
        u_g = np.hypot([max(closure.u_g, self._least_u_g) for closure in self.each], bending_g)
        left = {marking: np.abs(self._left_by(marking) / u_g) for marking in self.markings}
        chi2 = {marking: float(sizes @ sizes) for marking, sizes in left.items()}
        best = min(chi2, key=chi2.__getitem__)
        if are_open and left[best].max() > self.k:
            return [each for each in self.markings if any(each in one.signs for one in are_open)]
        return [marking for marking in self.markings if chi2[marking] <= chi2[best] + _AS_LIKELY]


def _gain(closure: Closure, side: Sequence[Net]) -> float:
    """What one more placing on this side adds to the closure's statistical weight."""
    less = closure.scatter_g**2 / (len(side) * (len(side) + 1))
    return 1 / (closure.u_g**2 - less) - 1 / closure.u_g**2
