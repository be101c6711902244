"""Checks of the bench in an increments run. The run acts on them, and the result states them."""

import math
from collections.abc import Sequence

from labctl.bench import Setup
from labctl.metrology import Weight, markings_text
from labctl.results import Check, Control, listed
from procedures.increments.attempts import Attempt
from procedures.increments.plan import IncrementsPlan
from procedures.increments.rises import FEWEST_RISES, Rise, mass_g, rises, trend

# In standard uncertainties: a rise worth a closer look, and a finding beyond chance.
_DOUBT = 3.0
_SURE = 4.0
# In scale intervals: two readings of a quiet gauge can differ by a whole one.
_LEAST_LIMIT = 1.25
# The share of a load by which a sound gauge may creep.
_CREEP = 0.002
_LONGEST_INTERVAL_S = 3600.0

REMEDIES = {
    "settling": "The series needs a slower beat, at which the intensity may not be compared.",
    "weights": "Read the weight's marking, clean it, and compare its certificate.",
    "tare": "See that the tare lies firm and free, and that no weight is left on.",
    "steadiness": "See that the bucket stands free. A step that recurs counts as the gauge's own.",
}


class Audit:
    """The checks of the bench, made on the last attempt."""

    def __init__(self, attempts: Sequence[Attempt], plan: IncrementsPlan, setup: Setup) -> None:
        *self._earlier, self._attempt = attempts
        self._gauge, self._orifice = setup.gauge, plan.orifice_of(setup.gauge)
        self._known = {weight.marking: weight for weight in plan.weights_on(setup)}
        self._weights = [self._known[each.marking] for each in self._attempt.increments]
        self._rest = self._attempt.start.rest if self._attempt.start else None
        interval_mm = self._gauge.resolution_mm
        self._s_mm = max(self._rest.s_mm if self._rest else 0.0, interval_mm / math.sqrt(12))
        self._least_mm = _LEAST_LIMIT * interval_mm
        self._u_rise_mm = max(
            self._s_mm * math.sqrt(2 / plan.settling.cycles), interval_mm / 6**0.5
        )
        self._rises = rises(self._attempt, self._weights, self._u_rise_mm) if self._rest else []
        self._odd = self._oddest(self._rises)
        lightest_mm = min(each.nominal_g for each in self._weights) / self._orifice.g_per_mm
        self._trend = trend(self._attempt, self._s_mm, self._gauge.cycle_s, lightest_mm)

    def mendable(self) -> tuple[Check, ...]:
        """The checks whose faults can be fixed. Each can make the later ones fail too."""
        return self._settling(), self._closure(), self._tare(), self._steadiness()

    def checks(self) -> tuple[Check, ...]:
        last = self._attempt.increments[-1]
        amount_mm = last.level_mm - self._attempt.zero_mm(last.time_s)
        scale = self._orifice.check_scale(amount_mm, mass_g(self._weights))
        kept = [each.marking for each in self._attempt.increments if each.doubted]
        what = f"The rise for {listed(kept)}" if kept else "No rise"
        loads = Check(name="loads", passed=not kept, detail=f"{what} was kept that looked wrong.")
        return (*self.mendable(), loads, scale)

    def controls(self) -> tuple[Control, ...]:
        """A suspect would shift the others, and a step of tare or gauge is no weight's."""
        is_weights = self._closure().passed is False
        shown = self._rises if self._odd is None else [self._odd] if is_weights else []
        return tuple(
            Control(
                id=weight.id,
                nominal_g=weight.nominal_g,
                deviation_g=rise.excess_mm * self._orifice.g_per_mm,
                limit_g=max(_SURE * rise.u_mm, self._least_mm) * self._orifice.g_per_mm,
            )
            for rise in shown
            if len(rise.weights) == 1 and (weight := rise.weights[0]).id
        )

    def to_weigh_alone(self) -> list[Weight]:
        """The weights of an odd rise and their soundest twin, to tell them from the gauge."""
        if self._odd is None or self._settling().passed is False:
            return []
        sizes = {weight.nominal_g for weight in self._odd.weights}
        twins = (
            weight
            for rise in sorted(self._rises, key=lambda rise: abs(rise.excess_mm))
            for weight in rise.weights
            if rise is not self._odd and {weight.nominal_g} == sizes
        )
        return [*self._odd.weights, twin] if (twin := next(twins, None)) else []

    def interval_needed_s(self, interval_s: float) -> float:
        if self._trend is None or self._settling().passed:
            return interval_s
        shrinking = math.log(8 * self._trend.left_mm / self._gauge.resolution_mm)
        more_s = self._trend.cycles * self._gauge.cycle_s * shrinking
        return min(interval_s * (1 + math.ceil(more_s / interval_s)), _LONGEST_INTERVAL_S)

    def _oddest(self, found: Sequence[Rise]) -> Rise | None:
        odd = max(found, key=lambda rise: abs(rise.excess_mm) / rise.u_mm, default=None)
        return odd if odd and abs(odd.excess_mm) > max(_DOUBT * odd.u_mm, self._least_mm) else None

    def _settling(self) -> Check:
        if self._trend is None or self._rest is None:
            detail = "Too few weighings of each weight are known to show a trend."
            return Check(name="settling", passed=None, detail=detail)
        late_mm, u_mm, left_mm, _ = self._trend
        creep_mm = _CREEP * mass_g(self._weights) / len(self._weights) / self._orifice.g_per_mm
        if late_mm > _SURE * u_mm and left_mm > self._s_mm + creep_mm:
            detail = f"When read, the gauge had about {self._grams(left_mm)} to go. It is slow."
            return Check(name="settling", passed=False, detail=detail)
        return Check(name="settling", passed=True, detail="The readings show no trend.")

    def _closure(self) -> Check:
        if not self._rises:
            detail = f"The weights were not compared: that takes {FEWEST_RISES} watched rises."
            return Check(name="weights", passed=None, detail=detail)
        if self._odd is None:
            largest = self._grams(max(abs(rise.excess_mm) for rise in self._rises))
            detail = f"Each weight's rise agrees with those of the others to {largest}."
            return Check(name="weights", passed=True, detail=detail)
        if not self._attempt.alone:
            detail = f"{self._oddity(self._odd)} It was not weighed alone against a twin."
            return Check(name="weights", passed=None, detail=detail)
        *suspects, twin = self._attempt.alone
        mm_per_g = twin.net_mm / mass_g([self._known[twin.marking]])
        excess_mm = {
            each.marking: each.net_mm - mm_per_g * mass_g([self._known[each.marking]])
            for each in suspects
        }
        suspect = max(excess_mm, key=lambda marking: abs(excess_mm[marking]))
        is_off = abs(excess_mm[suspect]) > max(_DOUBT * self._u_rise_mm, self._least_mm)
        failed = is_off and excess_mm[suspect] / self._odd.excess_mm > 1 / 2
        detail = (
            f"{self._oddity(self._odd)} Alone, {suspect} differs from {twin.marking} by "
            f"{self._grams(excess_mm[suspect], '+')}. "
            + (f"The suspect is {suspect}." if failed else "The weight is not the cause.")
        )
        return Check(name="weights", passed=not failed, detail=detail)

    def _tare(self) -> Check:
        start, end, rest = self._attempt.start, self._attempt.end, self._rest
        if start is None or end is None or rest is None:
            detail = "The zero was not followed before the series and read after it."
            return Check(name="tare", passed=None, detail=detail)
        seconds = end.time_s - start.time_s
        jump_mm = end.level_mm - start.level_mm - rest.drift_mm_s * seconds
        # A drift of less than a scale interval may not have shown during the rest.
        hidden_mm_s = self._gauge.resolution_mm / (rest.dof * self._gauge.cycle_s) / 3
        u_drift_mm = math.hypot(rest.u_drift_mm_s, hidden_mm_s) * seconds
        creep_mm = _CREEP * mass_g(self._weights) / self._orifice.g_per_mm
        limit_mm = _SURE * math.hypot(math.sqrt(2) * self._s_mm, u_drift_mm) + creep_mm
        detail = (
            f"The zero returned to {self._grams(jump_mm, '+')} from where its drift led; the "
            f"limit is {self._grams(limit_mm)}."
        )
        return Check(name="tare", passed=abs(jump_mm) <= limit_mm, detail=detail)

    def _steadiness(self) -> Check:
        if not self._rises:
            return Check(name="steadiness", passed=None, detail="Too few rises were watched.")
        if changed := self._change_since_the_break():
            return Check(name="steadiness", passed=False, detail=changed)
        odd = self._odd
        is_sure = odd and abs(odd.excess_mm) > max(
            (_SURE + 0.5) * odd.u_mm, _DOUBT * odd.s_mm, self._least_mm
        )
        if odd is None or not is_sure or self._closure().passed is False:
            return Check(name="steadiness", passed=True, detail="No step is left unexplained.")
        if any(self._shows(earlier, odd) for earlier in self._earlier):
            detail = f"{self._oddity(odd)} That recurred, and counts as the gauge's own error."
            has_twin = bool(self._attempt.alone)
            detail += "" if has_twin else " With no twin at hand, it may also be the weight's."
            return Check(name="steadiness", passed=has_twin or None, detail=detail)
        detail = f"{self._oddity(odd)} The tare may have shifted, or something touched the bucket."
        return Check(name="steadiness", passed=False, detail=detail)

    def _change_since_the_break(self) -> str:
        """What was taken for a missed placing may have been something that began to touch."""
        if not self._earlier or (broken := self._earlier[-1]).end:
            return ""
        pairs = zip(broken.increments, self._attempt.increments, strict=False)
        if not (both := [pair for pair in pairs if all(each.settled for each in pair)]):
            return ""
        then, now = both[-1]
        drifted_mm = self._attempt.drift_mm_s * (then.time_s - (broken.start or then).time_s)
        then_mm = then.level_mm - broken.zero_mm(then.time_s) - drifted_mm
        change_mm = now.level_mm - self._attempt.zero_mm(now.time_s) - then_mm
        if abs(change_mm) <= _SURE * 2 * self._s_mm + _CREEP * abs(then_mm):
            return ""
        return (
            f"The amount up to {now.marking} changed by {self._grams(change_mm, '+')} since the "
            "series was broken off. Something may touch the bucket."
        )

    def _shows(self, earlier: Attempt, odd: Rise) -> bool:
        then = self._oddest(rises(earlier, self._weights, self._u_rise_mm))
        return bool(then and then.weights == odd.weights and then.excess_mm * odd.excess_mm > 0)

    def _oddity(self, odd: Rise) -> str:
        weights = markings_text(weight.marking for weight in odd.weights)
        return f"The rise for {weights} is {self._grams(odd.excess_mm, '+')} from the others'."

    def _grams(self, mm: float, sign: str = "") -> str:
        return f"{mm * self._orifice.g_per_mm:{sign}z.2f} g"
