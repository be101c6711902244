"""The stored record of one flow through a tipping bucket, and the tips derived from its counts."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median
from typing import Literal, NamedTuple

from labctl.framework.observations import Observation, stored_as

# In mean tips of water. Buckets may differ by half of that, and one count is never this near the
# last, or this far from it. A count dated less well than `_BLURRED` marks no moment.
_TOO_NEAR = 0.3
_TOO_FAR = 1.6
_BLURRED = 0.45
_MEAN_OVER_NOMINAL = (0.7, 1.3)
# Behind a siphon, or over a long silence of the line, the counter is surer than the water.
_MEAN_WITHIN = 0.04
_SIPHON_STRETCHES = 8


@stored_as("TipRun")
class TipRun(Observation):
    """One flow through a tipping bucket.

    Each count came between its two `counts_s`; `weighings` are pairs of seconds and grams. The
    first `wetting_tips` do not count. `tip_g` is about what a right bucket would hold, and
    `siphon_g` the portion in which the water reaches it.
    """

    intensity_mm_h: float
    tip_g: float
    wetting_tips: int
    by_key: bool
    counts_s: tuple[tuple[float, float], ...]
    weighings: tuple[tuple[float, float], ...]
    siphon_g: float = 0.0
    gauge_warnings: tuple[str, ...] = ()


class Tip(NamedTuple):
    """The bucket's `number`-th tip in this flow, which was the counter's `counted`-th."""

    number: int
    counted: int
    time_s: float
    within_s: float
    water_g: float


class Miscount(NamedTuple):
    """A counting error: `counts` too many or too few, from one `tip` until the next timed tip."""

    kind: Literal["bounce", "missed tip"]
    tip: int
    counts: int


@dataclass(frozen=True)
class Tips:
    """A run's tips. The water between two counts says how often the bucket truly tipped."""

    run: TipRun

    @property
    def dated(self) -> list[Tip]:
        """All whose moment is known: not a missed one, nor one counted while the line was down."""
        return self._sorted[0]

    @property
    def miscounts(self) -> list[Miscount]:
        return self._sorted[1]

    @cached_property
    def measured(self) -> list[Tip]:
        """From the first after wetting to the last of the same side."""
        wet = [tip for tip in self.dated if tip.number > self.run.wetting_tips]
        while wet and (wet[-1].number - wet[0].number) % 2:
            wet.pop()
        return wet

    @property
    def tips(self) -> int:
        return self.measured[-1].number - self.measured[0].number if self.measured else 0

    @property
    def counts(self) -> int:
        return self.measured[-1].counted - self.measured[0].counted

    @property
    def water_g(self) -> float:
        return self.measured[-1].water_g - self.measured[0].water_g

    @property
    def flow_s(self) -> float:
        return self.measured[-1].time_s - self.measured[0].time_s

    @property
    def singles_g(self) -> dict[int, float]:
        """The water in each measured tip that is dated at both ends, by its number."""
        return {
            tip.number: tip.water_g - last.water_g
            for last, tip in pairwise(self.measured)
            if tip.number == last.number + 1
        }

    @property
    def pairs_g(self) -> list[tuple[int, float]]:
        """Stretches from a tip to the next dated one of its side: their pairs, and their water.

        What a siphon holds back upsets only a stretch's ends, so behind one they are few and long.
        """
        alike = [tip for tip in self.measured if (tip.number - self.measured[0].number) % 2 == 0]
        if self.run.siphon_g and (last := len(alike) - 1) > _SIPHON_STRETCHES:
            alike = [alike[n * last // _SIPHON_STRETCHES] for n in range(_SIPHON_STRETCHES + 1)]
        return [
            ((tip.number - last.number) // 2, tip.water_g - last.water_g)
            for last, tip in pairwise(alike)
        ]

    @cached_property
    def _sorted(self) -> tuple[list[Tip], list[Miscount]]:
        dated, miscounts, mean_g = self._counts[:1], [], self._mean_g
        for last, count in pairwise(self._counts):
            number, counted = dated[-1].number, count.counted - last.counted
            weighed = (count.water_g - dated[-1].water_g) / mean_g
            tips = 0 if weighed < _TOO_NEAR else 1 if weighed < _TOO_FAR else round(weighed)
            doubt = 0.5 + _MEAN_WITHIN * counted + self.run.siphon_g / mean_g
            if (counted > 2 or self.run.siphon_g) and abs(weighed - counted) < doubt:
                tips = counted
            if tips:
                dated.append(count._replace(number=number + tips))
            if counted > tips:
                miscounts.append(Miscount("bounce", number, counted - tips))
            elif counted < tips:
                miscounts.append(Miscount("missed tip", number + 1, tips - counted))
        return dated, miscounts

    @cached_property
    def _counts(self) -> list[Tip]:
        found = []
        for count, (earliest_s, latest_s) in enumerate(self.run.counts_s, 1):
            earliest_g, latest_g = self._water_at(earliest_s), self._water_at(latest_s)
            if latest_g - earliest_g <= _BLURRED * self.run.tip_g:
                time_s = (earliest_s + latest_s) / 2
                found.append(Tip(count, count, time_s, latest_s - time_s, self._water_at(time_s)))
        return found

    @property
    def _mean_g(self) -> float:
        """Good enough to tell one tip from two. It takes pairs, since the sides may differ."""
        nominal_g = self.run.tip_g
        if self.run.siphon_g:
            return nominal_g
        steps = (count.water_g - last.water_g for last, count in pairwise(self._counts))
        apart_g = [step for step in steps if step >= _TOO_NEAR * nominal_g]
        singles_g = [step for step in apart_g if step < _TOO_FAR * nominal_g]
        if not (means_g := [(one + other) / 2 for one, other in pairwise(singles_g)]):
            return nominal_g
        least, most = _MEAN_OVER_NOMINAL
        return min(max(median(means_g), least * nominal_g), most * nominal_g)

    def _water_at(self, time_s: float) -> float:
        """On the line through the two weighings about this moment."""
        weighings = self.run.weighings
        after = min(max(bisect_left(weighings, (time_s, 0.0)), 1), len(weighings) - 1)
        (before_s, before_g), (after_s, after_g) = weighings[after - 1 : after + 1]
        return before_g + (after_g - before_g) * (time_s - before_s) / (after_s - before_s)
