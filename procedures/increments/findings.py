"""Computes the errors and budgets of an increments calibration, without any text or tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean

from labctl.bench import Conditions, Evidence, Observation
from labctl.metrology import IncrementTest, Scatter, Weight, fit_curve
from labctl.uncertainty import Budget, Model, propagate_all
from procedures.increments.attempts import attempts
from procedures.increments.editions import rules_of
from procedures.increments.observations import Increment
from procedures.increments.plan import IncrementsPlan
from procedures.increments.rises import mass_g

# Cues that stray from an even beat by more than this share of it give no steady intensity.
_EVEN = 0.15
_FEWEST_FOR_SCATTER = 5
_FEWEST_FOR_A_BOW = 8
# Ten amounts scatter this much more than their standard deviation about once in fifty.
EXCESS_SCATTER = 1.5


@dataclass(frozen=True)
class Comparison:
    """The gauge against the weights, in mm or mm/h, with the readings behind it."""

    nominal_g: float
    error: Budget
    readings: Sequence[Observation]

    @property
    def gauge(self) -> float:
        return next(line.value for line in self.error.lines if line.name == "gauge")

    @property
    def reference(self) -> float:
        return self.error.intermediates[0].value


class NotCompared(Exception):
    """The series gives no error of intensity. The message says why."""


class Findings:
    """The computed values of an increments calibration.

    Only the last attempt counts. `intensity` is None if `why_no_intensity` has a reason.
    """

    def __init__(self, evidence: Evidence, plan: IncrementsPlan) -> None:
        self.plan = plan
        self.gauge = evidence.setup.gauge
        self.conditions = Conditions.of(evidence, plan)
        self.rules = rules_of(evidence.setup)
        self.attempts = attempts(evidence.of)
        self.last = self.attempts[-1]
        self.start, self.increments = self.last.start, self.last.increments
        known = {weight.marking: weight for weight in plan.weights_on(evidence.setup)}
        self.weights = [known[each.marking] for each in self.increments]
        room = self.conditions.temperature_c
        change_k = room.high - room.low if room.measured else 0.0
        self.temperature_change_k = max(plan.temperature_change_k, change_k)
        self.test = IncrementTest(
            g_per_mm=plan.orifice_of(self.gauge).g_per_mm,
            resolution_mm=self.gauge.resolution_mm,
            repeatability_mm=plan.repeatability_mm / 2,
            temperature_mm=plan.temperature_mm_k * self.temperature_change_k,
        )
        self._seed = evidence.seed
        if self.rules.measures_scatter:
            self.test = replace(self.test, scatter=self._scatter())
        self.amounts = self._amounts()
        self.intensity: Comparison | None = None
        self.why_no_intensity = ""
        try:
            self.intensity = self._intensity()
        except NotCompared as reason:
            self.why_no_intensity = str(reason)

    def about_the_curve(self) -> Scatter | None:
        """The scatter of one reading, from how the amounts lie about a line or a bow."""
        if len(settled := self._settled()) < _FEWEST_FOR_SCATTER:
            return None
        masses_g = [0.0, *(mass_g(load) for _, load, _ in settled)]
        amounts_mm = [0.0, *(amount_mm for _, _, amount_mm in settled)]
        curve = fit_curve(masses_g, amounts_mm, degree=1 + (len(settled) >= _FEWEST_FOR_A_BOW))
        return Scatter(math.sqrt(sum(curve.residuals**2) / curve.dof), curve.dof)

    def _scatter(self) -> Scatter | None:
        """That at rest, unless the placings scatter clearly more. Rounding has its own terms."""
        rest = self.start.rest if self.start else None
        seen = Scatter(rest.s_mm, rest.dof) if rest else None
        rounding = self.gauge.resolution_mm**2 / 12
        expected = max(seen.s**2 if seen else 0.0, rounding + self.test.repeatability_mm**2 / 6)
        if (placed := self.about_the_curve()) and placed.s > EXCESS_SCATTER * math.sqrt(expected):
            seen = placed
        return Scatter(math.sqrt(max(0.0, seen.s**2 - rounding)), seen.dof) if seen else None

    def _settled(self) -> list[tuple[Increment, list[Weight], float]]:
        """Each reading that gives an amount, with its load and that amount."""
        return [
            (each, self.weights[:count], each.level_mm - self.last.zero_mm(each.time_s))
            for count, each in enumerate(self.increments, start=1)
            if each.settled
        ]

    def _amounts(self) -> list[Comparison]:
        zeros = [zero for zero in (self.start, self.last.end) if zero]
        settled = self._settled()
        models = [
            self.test.amount_model(amount_mm, load, from_start=bool(zeros))
            for _, load, amount_mm in settled
        ]
        return [
            Comparison(math.fsum(weight.nominal_g for weight in load), error, [*zeros, each])
            for (each, load, _), error in zip(settled, self._budgets(models), strict=True)
        ]

    def _intensity(self) -> Comparison:
        if not self.gauge.reports_intensity:
            raise NotCompared("the gauge reports none")
        interval_s = self._interval_s()
        each_g = self.weights[0].nominal_g
        rate_mm_h = 3600 * each_g / self.test.g_per_mm / interval_s
        if rate_mm_h < (threshold := self.gauge.intensity_threshold_mm_h):
            raise NotCompared(f"{rate_mm_h:.3g} mm/h is below threshold ({threshold:g} mm/h)")
        steady = self._steady(interval_s)
        model = self.test.intensity_model(
            fmean(each.intensity_mm_h or 0.0 for each in steady) - 3600 * self.last.drift_mm_s,
            self.weights[1:],
            resolution_mm_h=self.gauge.intensity_resolution_mm_h,
            window_s=self.plan.window_s,
            duration_s=interval_s * (len(self.weights) - 1),
            u_placing_s=self.plan.u_placing_s,
            values=len(steady),
        )
        return Comparison(each_g, self._budgets([model])[0], steady)

    def _interval_s(self) -> float:
        times = [each.placed_s for each in self.increments if each.placed_s is not None]
        if len(times) < 2:
            raise NotCompared("that takes two or more timed placings")
        if len({weight.nominal_g for weight in self.weights}) > 1:
            raise NotCompared("the weights are not all of one size")
        intervals = [after - before for before, after in pairwise(times)]
        interval_s = fmean(intervals)
        if any(abs(each / interval_s - 1) > _EVEN for each in intervals):
            raise NotCompared("the placings were not evenly spaced")
        return interval_s

    def _steady(self, interval_s: float) -> list[Increment]:
        """The readings whose window is full of placings, and at rest at both its ends."""
        window_s = self.plan.window_s
        if not (count := self.plan.placings_in_window(interval_s)):
            raise NotCompared(
                f"an interval of {interval_s:.3g} s does not divide the gauge's window of "
                f"{window_s:g} s, so its intensity is never steady"
            )
        at_rest = [True, *(each.settled for each in self.increments)]
        steady = [
            each
            for each, began_at_rest in zip(self.increments[count - 1 :], at_rest, strict=False)
            if began_at_rest and each.intensity_mm_h is not None
        ]
        if not steady:
            raise NotCompared(f"no steady value of {self.gauge.intensity_name} was read")
        return steady

    def _budgets(self, models: Sequence[Model]) -> list[Budget]:
        return propagate_all(
            models, trials=self.plan.trials, seed=self._seed, dominant_terms=self.rules.lowers_k
        )
