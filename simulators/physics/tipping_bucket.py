"""Simulates a tipping bucket: when it tips, what its contact counts, and its true errors."""

import math
from bisect import bisect_right
from typing import Literal, NamedTuple

from simulators.physics.bench import PhysicalBench

Side = Literal["left", "right"]

_SIPHON_ML_S = 4.0
_EXACT_S = 1e-5
# The shares of `wetting_ml` that the first tips take.
_WETTING = {1: 2 / 3, 2: 1 / 3}


class Tip(NamedTuple):
    """One tip. `number` counts from 1. `side` is the bucket that empties, and `ml` what it held."""

    number: int
    time: float
    side: Side
    ml: float


class TippingBucket:
    """A simulated tipping bucket.

    Its tips depend only on the bench and the seed, so two objects for one bench agree.

    A tip takes the bucket's volume, and what flows during `tip_s`. The rest of the drop that
    tips it goes to the next bucket, so that `tip_ml` is the mean whatever the size of a drop.
    """

    def __init__(self, bench: PhysicalBench) -> None:
        self._bench = bench
        self._gauge = bench.scenario.gauge
        self._scatter = bench.chance.noise("tip scatter")
        self._contact = bench.chance.stream("tip contact")
        # A resumed session finds the funnel wet, and what was to go wrong at some tip over.
        self._is_first_segment = bench.chance.segment == 0
        self._tips: list[Tip] = []
        self._closures: list[float] = []
        self._followed_to = 0.0
        self._due_ml = self._holds_ml(1) + self._wetting_ml(1)

    def tips(self, time: float) -> list[Tip]:
        self._follow(time)
        return self._tips[: bisect_right(self._tips, time, key=lambda tip: tip.time)]

    def closures(self, time: float) -> int:
        """How often the contact has closed."""
        self._follow(time)
        return bisect_right(self._closures, time)

    def side_of(self, number: int) -> Side:
        return "left" if (number % 2 == 1) == (self._gauge.first_side == "left") else "right"

    def _follow(self, time: float) -> None:
        if time <= self._followed_to:
            return
        fallen_ml = self._bench.water.fallen_ml(time)
        while not self._is_stuck() and fallen_ml >= (needed_ml := self._needed_ml()):
            self._followed_to = self._when_fallen(needed_ml, time)
            self._tip(self._followed_to, needed_ml)
        self._followed_to = time

    def _is_stuck(self) -> bool:
        return self._is_first_segment and len(self._tips) == self._gauge.stuck_after_tips

    def _needed_ml(self) -> float:
        """What must have fallen for the next tip: behind a siphon, a whole number of portions."""
        portion_ml = self._gauge.siphon_ml
        return math.ceil(self._due_ml / portion_ml) * portion_ml if portion_ml else self._due_ml

    def _when_fallen(self, needed_ml: float, latest: float) -> float:
        earliest = self._followed_to
        while latest - earliest > _EXACT_S:
            middle = (earliest + latest) / 2
            has_fallen = self._bench.water.fallen_ml(middle) >= needed_ml
            earliest, latest = (earliest, middle) if has_fallen else (middle, latest)
        return latest

    def _tip(self, fallen_at: float, needed_ml: float) -> None:
        gauge, number = self._gauge, len(self._tips) + 1
        draining_s = (self._due_ml - needed_ml + gauge.siphon_ml) / _SIPHON_ML_S
        time = max(fallen_at + draining_s, self._tips[-1].time if self._tips else 0.0)
        self._tips.append(Tip(number, time, self.side_of(number), self._holds_ml(number)))
        bounces, misses = self._contact.random() < gauge.bounce, self._contact.random() < gauge.miss
        if self._is_first_segment:
            bounces |= number in gauge.bounce_tips
            misses |= number in gauge.missed_tips
        if not misses:
            self._closures += [time, time + gauge.bounce_s] if bounces else [time]
            self._closures[-3:] = sorted(self._closures[-3:])
        # The funnel evens out the pump's pulses and the drops, so it is the mean flow that is lost.
        left_tube = fallen_at - self._bench.scenario.water.fall_s
        lost_ml = self._bench.flow.rate_ml_min(left_tube - _EXACT_S) / 60 * gauge.tip_s
        self._due_ml += lost_ml + self._holds_ml(number + 1) + self._wetting_ml(number + 1)

    def _holds_ml(self, number: int) -> float:
        scatter = 1 + self._gauge.tip_scatter * self._scatter.at(number)
        return self._gauge.side_ml(self.side_of(number)) * max(scatter, 0.1)

    def _wetting_ml(self, number: int) -> float:
        return self._gauge.wetting_ml * _WETTING.get(number, 0.0) * self._is_first_segment


class BucketTruth:
    """What a perfect calibration of the bucket would find. For tests and campaigns only.

    Depths are over the nominal area, unless `area_cm2` gives another, such as the true rim's.
    """

    def __init__(self, bench: PhysicalBench) -> None:
        self._gauge = gauge = bench.scenario.gauge
        self._bucket = TippingBucket(bench)
        self.tip_ml = gauge.tip_ml
        self.left_ml, self.right_ml = gauge.side_ml("left"), gauge.side_ml("right")
        self.lost_s = gauge.tip_s
        self.first_side = gauge.first_side

    def side_ml(self, side: Side) -> float:
        return self._gauge.side_ml(side)

    def next_side(self, time: float) -> Side:
        """The side that is filling at this time."""
        return self._bucket.side_of(len(self._bucket.tips(time)) + 1)

    def depth_mm(self, side: Side | None = None, area_cm2: float | None = None) -> float:
        """The rain in one tip of this side, or in the mean tip, at a flow too slow to lose any."""
        return 10 * (self.side_ml(side) if side else self.tip_ml) / self._area(area_cm2)

    def error_percent(self, intensity_mm_h: float, area_cm2: float | None = None) -> float:
        """At this true intensity, with a sound contact."""
        true_mm = self.depth_mm(area_cm2=area_cm2) + intensity_mm_h * self.lost_s / 3600
        return 100 * (self._gauge.mm_per_tip / true_mm - 1)

    def _area(self, area_cm2: float | None) -> float:
        return area_cm2 or self._gauge.area_cm2
