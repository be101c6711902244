"""Tells the operator when to put on each weight.

The clock gives the cue; the gauge only confirms.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from labctl.bench import Bench, GaugeWatch, Load, Prompt
from labctl.metrology import Weight, fit_curve, markings_text
from procedures.increments.editions import rules_of
from procedures.increments.observations import Alone, Increment, Rest, Return, Start
from procedures.increments.plan import CLEARING_S, REST_CYCLES, IncrementsPlan

_WARNING_S = 10.0
# No poll begins this close to a cue, which it would delay.
_POLL_S = 1.0
_FEWEST_AT_REST = 8
# Weighings that span no more than this many of the gauge's standard deviations agree.
_CALM = 5.5
_LIFTING_S = 3.0

Trace = list[tuple[float, float]]


class Cues:
    """Gives the timed cues of one series, and records its readings."""

    def __init__(self, bench: Bench, plan: IncrementsPlan, watch: GaugeWatch) -> None:
        self.interval_s = plan.interval_s
        self._bench = bench
        self._cycles = plan.settling.cycles
        self._gauge = bench.setup.gauge
        self._g_per_mm = plan.orifice_of(self._gauge).g_per_mm
        self._weights = plan.weights_on(bench.setup)
        self._half_step_mm = min(each.nominal_g for each in self._weights) / self._g_per_mm / 2
        self._watch = watch
        self._rest: Rest | None = None
        self._zero_mm = math.nan

    def start(self) -> float:
        """Wait before the first weight: handling may have suppressed the gauge's intensity."""
        wait_s = CLEARING_S + self._gauge.silence_s
        end_s = self._bench.now() + wait_s
        detail = f"The first is due in about {wait_s / 60:.1f} min. The bell is the cue for each."
        text = "Lay out the small weights, with none on the gauge"
        self._bench.instruct(Prompt(text=text, detail=detail, load=Load()))
        if rules_of(self._bench.setup).measures_scatter:
            self._rest = self._watch_the_rest(end_s)
        else:
            self._follow_until(end_s)
        self._get_ready(self._weights[0])
        settled = self._watch.settle()
        self._zero_mm = settled.level_mm
        start = Start(level_mm=settled.level_mm, mean_mm=fmean(settled.levels_mm), rest=self._rest)
        return self._bench.record(start, f"Start: {start.level_mm:g} mm").level_mm

    def place(self, placed: Sequence[Weight]) -> Increment:
        """Give the cue for the last of these weights, and read the gauge until the next is due."""
        marking, to_come = placed[-1].marking, self._weights[len(placed) :]
        cued_s = self._bench.now()
        end_s = cued_s + self.interval_s
        detail = f"Weight {len(placed)} of {len(self._weights)}. Leave the others on."
        text = f"Now put on {marking}, centre"
        self._bench.instruct(Prompt(text=text, detail=detail, load=Load.of(placed)))
        self._watch.forget()
        trace: Trace = []
        if to_come:
            trace += self._follow_until(end_s - _WARNING_S)
            self._get_ready(to_come[0])
        trace_mm = [level_mm for _, level_mm in trace + self._follow_until(end_s)]
        reading, last_mm = self._watch.latest, trace_mm[-self._cycles :]
        is_settled = self._watch.settled() is not None or self._is_calm(last_mm)
        has_intensity = is_settled and self._gauge.reports_intensity
        intensity_mm_h = reading.intensity_mm_h if reading and has_intensity else None
        if not to_come:
            self._follow_until(cued_s + _WARNING_S + self._gauge.delay_s)
        if not to_come or reading is None:
            settled = self._watch.settle()
            reading, last_mm, is_settled = settled.reading, list(settled.levels_mm), True
        return Increment(
            marking=marking,
            level_mm=reading.level_mm,
            placed_s=cued_s,
            intensity_mm_h=intensity_mm_h,
            settled=is_settled,
            mean_mm=fmean(last_mm or [reading.level_mm]),
            trace_mm=tuple(trace_mm),
        )

    def take_off(self) -> None:
        level_mm = self._await(Load(), len(self._weights))[-1]
        self._zero_mm = level_mm
        self._bench.record(Return(level_mm=level_mm), f"Return: {level_mm:g} mm")

    def weigh_alone(self, weights: Sequence[Weight]) -> None:
        before_mm = fmean(self._await(Load(), 1))
        for weight in weights:
            loaded_mm, after_mm = (fmean(self._await(on, 1)) for on in (Load.of([weight]), Load()))
            alone = Alone(marking=weight.marking, net_mm=loaded_mm - (before_mm + after_mm) / 2)
            self._bench.record(alone, f"{weight.marking} alone: {alone.net_mm:.3f} mm")
            before_mm = after_mm

    def _await(self, load: Load, moves: int) -> Sequence[float]:
        """The weighings that agree under this load. If it is not seen, the operator confirms it."""
        alone = f"Put on {markings_text(load.weights)} alone, centre"
        prompt = Prompt(text=alone if load.weights else "Take off every weight; leave the tare")
        prompt = prompt.model_copy(update={"load": load})
        self._bench.instruct(prompt)
        expected_mm = self._zero_mm + load.nominal_g / self._g_per_mm
        near_mm = max(self._half_step_mm, (expected_mm - self._zero_mm) / 2)
        late_s = self._bench.now() + 2 * CLEARING_S + _LIFTING_S * moves
        self._watch.forget()
        while self._bench.now() < late_s:
            settled = self._watch.next_settled()
            if settled and abs(settled.level_mm - expected_mm) < near_mm:
                return settled.levels_mm
        self._bench.ask(prompt.model_copy(update={"detail": "Confirm when that is so."}))
        return self._watch.settle().levels_mm

    def _watch_the_rest(self, end_s: float) -> Rest | None:
        """The wait shows how the gauge scatters and drifts, from when it was last touched."""
        self._follow_until(self._bench.now() + CLEARING_S)
        self._watch.settle()
        least_s = self._bench.now() + REST_CYCLES * self._gauge.cycle_s
        trace = self._follow_until(max(end_s, least_s))
        steps_mm = (abs(after[1] - before[1]) for before, after in pairwise(trace))
        touches = [n for n, step_mm in enumerate(steps_mm, 1) if step_mm > self._half_step_mm]
        if len(trace := trace[touches[-1] + self._cycles if touches else 0 :]) < _FEWEST_AT_REST:
            return None
        line = fit_curve([time_s for time_s, _ in trace], [level_mm for _, level_mm in trace])
        return Rest(
            s_mm=math.sqrt(sum(line.residuals**2) / line.dof),
            dof=line.dof,
            drift_mm_s=line.coefficients[1],
            u_drift_mm_s=math.sqrt(line.covariance[1][1]),
        )

    def _is_calm(self, last_mm: Sequence[float]) -> bool:
        """The beat allows no second try, so the gauge's known scatter must not cost a point."""
        if self._rest is None or len(last_mm) < self._cycles:
            return False
        return max(last_mm) - min(last_mm) <= _CALM * self._rest.s_mm

    def _follow_until(self, end_s: float) -> Trace:
        trace = []
        while max(self._watch.due_s, self._bench.now()) < end_s - _POLL_S:
            if reading := self._watch.poll():
                trace.append((self._bench.now(), reading.level_mm))
        self._bench.wait(end_s - self._bench.now())
        return trace

    def _get_ready(self, weight: Weight) -> None:
        detail = "Put it on at the bell, not before."
        self._bench.instruct(Prompt(text=f"Get ready with {weight.marking}", detail=detail))
