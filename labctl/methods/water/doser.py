"""Pumps one dose of water, times it, and monitors its flow.

The pump's setting is corrected by what the balance last measured.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from labctl.framework.bench import Bench
from labctl.methods.water import interlocks
from labctl.methods.water.layout import TRIM_ML, Dose, WaterLayout
from labctl.methods.water.meters import Meters, Rest, Sample
from labctl.methods.water.observations import Delivery, Dosed, Trace
from labctl.metrology.gravimetry import drift

_END_POLL_S = 0.5
# How far a pump's timing may be from its settings: the end is looked for this much early.
_TIMING_S, _TIMING = 1.0, 0.003
_OVERDUE_S, _OVERDUE = 10.0, 0.05
_FLOW = "Flow"
_FLOW_BAND = 0.05
_SHOWN_EVERY_S = 10.0
_TRACE_READINGS = 80
_GOLDEN = (math.sqrt(5) - 1) / 2
_LEAST_TIMED_SAMPLES = 5
_PROMPT_REPLY_S = 0.5


@dataclass(frozen=True)
class Moment:
    """The time of an event, known only to lie between two times."""

    earliest_s: float
    latest_s: float

    @property
    def time_s(self) -> float:
        return (self.earliest_s + self.latest_s) / 2

    @property
    def within_s(self) -> float:
        return (self.latest_s - self.earliest_s) / 2


@dataclass(frozen=True)
class Flow:
    """The measurements of one dose.

    `samples` run from the start of the flow into the rest after it. `timed` is the time of flow by
    the balance, and its half-width.
    """

    before: Rest
    start: Moment
    end: Moment
    samples: tuple[Sample, ...]
    after: Rest
    water_g: float
    dose: Dose
    follows_on: bool = False
    timed: tuple[float, float] | None = None

    @property
    def delivery(self) -> Delivery:
        """What to record of it."""
        flow_s, within_s = self.timed or (self.pumped_s, self.start.within_s + self.end.within_s)
        return Delivery(
            intensity_mm_h=self.dose.intensity_mm_h,
            balance_start_g=self.before.balance_g,
            balance_end_g=self.after.balance_g,
            gauge_start_mm=self.before.level_mm,
            gauge_end_mm=self.after.level_mm,
            follows_on=self.follows_on,
            span_s=self.after.time_s - self.before.time_s,
            flow_s=flow_s,
            flow_within_s=within_s,
            timed_by_balance=self.timed is not None,
        )

    @property
    def pumped_s(self) -> float:
        return self.end.time_s - self.start.time_s


class Doser:
    """Runs the pump for doses and flushes."""

    def __init__(self, bench: Bench, layout: WaterLayout, meters: Meters) -> None:
        self._bench = bench
        self._layout = layout
        self._meters = meters
        self._grams_per_ml_set = 1.0

    def flush(self, volume_ml: float) -> float:
        """Pump briskly, to fill the line. Returns the grams that the balance saw."""
        scale, rate = self._meters.scale, self._layout.brisk_ml_min
        start_g = scale.at_rest()
        self._await_end(self._start(volume_ml, rate), 60 * volume_ml / rate)
        self._bench.wait(self._layout.plan.drip_s)
        water_g = scale.water_g(start_g, scale.at_rest(volume_ml))
        self._bench.record_quietly(Dosed(set_ml=volume_ml, set_ml_min=rate, water_g=water_g))
        return water_g

    def circulate(self, seconds: float, filling_ml: float) -> Trace:
        """With the outlet in the supply: fill the line, then follow the balance in steady flow."""
        scale, rate = self._meters.scale, self._layout.brisk_ml_min
        filling_s = 60 * filling_ml / rate
        # The trace ends while the pump surely still turns.
        whole_s = (filling_s + seconds + 2 * _TIMING_S) / (1 - _TIMING)
        start = self._start(rate * whole_s / 60, rate)
        wait_until(self._bench, start.latest_s + filling_s)
        trace = self.trace(seconds, lambda: scale.in_flow(rate, start.earliest_s))
        self._await_end(start, whole_s)
        self._bench.wait(self._layout.plan.drip_s)
        return trace

    def trace(self, seconds: float, read: Callable[[], float]) -> Trace:
        """At uneven times, which cannot beat with the pump's pulses or the drops."""
        start_s, times_s, balance_g = self._bench.now(), [], []
        for number in range(_TRACE_READINGS):
            share = (number + number**2 * _GOLDEN % 1) / _TRACE_READINGS
            wait_until(self._bench, start_s + share * seconds)
            if self._bench.now() > start_s + seconds and number >= _LEAST_TIMED_SAMPLES:
                break
            balance_g.append(read())
            times_s.append(self._bench.now())
        return Trace(times_s=tuple(times_s), balance_g=tuple(balance_g))

    def trim(self) -> None:
        """Learn from the balance what the pump gives through a full line."""
        water_g = self.flush(TRIM_ML)
        self._stop_for(interlocks.no_priming(water_g, TRIM_ML))
        self._grams_per_ml_set = water_g / TRIM_ML

    def deliver(self, dose: Dose, zero: Rest, every_s: float, sampled_rest_s: float = 0.0) -> Flow:
        """Pump, sampling at multiples of `every_s`; then wait, and read both at rest."""
        layout = self._layout
        set_ml, rate = self.settings(dose)
        seconds = 60 * set_ml / rate
        start = self._start(set_ml, rate)
        samples = [Sample(start.latest_s, 0.0, None)]
        while self._await_sample(start, every_s, _surely_flowing_until(start, seconds)):
            samples.append(self._meters.sample(zero, rate, samples[-1].earliest_s))
            self._show_flow(samples[-2], samples[-1], dose.intensity_mm_h)
            # A silent logger, or a neighbour on the bus, may hold a sample up past the dose's end.
            if samples[-1].time_s <= start.latest_s + seconds:
                self._stop_for(interlocks.no_flow(layout, samples, rate * self._grams_per_ml_set))
            self._stop_for(interlocks.leak_in_flow(layout, samples))
        end = self._await_end(start, seconds)
        while self._await_sample(start, every_s, end.latest_s + sampled_rest_s):
            samples.append(self._meters.sample(zero, rate, samples[-1].earliest_s))
            self._show_flow(samples[-2], samples[-1], 0.0)
        self._bench.show(_FLOW, 0.0, "mm/h")
        wait_until(self._bench, end.latest_s + layout.rest_s)
        after = self._meters.at_rest(rate * max(0.0, end.latest_s - samples[-1].earliest_s) / 60)
        water_g = self._meters.scale.water_g(zero.balance_g, after.balance_g)
        flow = Flow(zero, start, end, tuple(samples[1:]), after, water_g, dose)
        self._account(flow, set_ml, rate)
        timed = self._time_by_balance(flow) if layout.rules.times_by_balance else None
        return replace(flow, timed=timed)

    @contextmanager
    def stream(self, dose: Dose, zero: Rest) -> Iterator[Callable[[], Sample]]:
        """Pump until the block is left, which weighs the flow whenever it likes."""
        set_ml, rate = self.settings(dose)
        start = self._start(set_ml, rate)
        samples = [Sample(start.latest_s, 0.0, None)]
        shown = samples[0]

        def weigh() -> Sample:
            nonlocal shown
            samples.append(self._meters.weigh(zero, rate, samples[-1].earliest_s))
            if samples[-1].time_s - shown.time_s >= _SHOWN_EVERY_S:
                self._show_flow(shown, samples[-1], dose.intensity_mm_h)
                shown = samples[-1]
            self._stop_for(interlocks.no_flow(self._layout, samples, rate * self._grams_per_ml_set))
            return samples[-1]

        yield weigh
        asked_s = self._bench.now()
        self._bench.stop_pump()
        unseen_ml = rate * (self._bench.now() - samples[-1].earliest_s) / 60
        set_ml = min(set_ml, rate * (asked_s - start.time_s) / 60)
        self._bench.show(_FLOW, 0.0, "mm/h")
        self._bench.wait(self._layout.plan.drip_s)
        scale = self._meters.scale
        water_g = scale.water_g(zero.balance_g, scale.at_rest(unseen_ml))
        self._bench.record_quietly(Dosed(set_ml=set_ml, set_ml_min=rate, water_g=water_g))
        if set_ml >= TRIM_ML and not interlocks.unsteady(water_g, set_ml * self._grams_per_ml_set):
            self._grams_per_ml_set = water_g / set_ml

    def settings(self, dose: Dose) -> tuple[float, float]:
        """The volume and rate to set. At the pump's limit only the amount is kept."""
        return (
            self._layout.volume_ml(dose) / self._grams_per_ml_set,
            self._within_limits(self._layout.rate_ml_min(dose) / self._grams_per_ml_set),
        )

    def _time_by_balance(self, flow: Flow) -> tuple[float, float] | None:
        """The water over its rate, in which no delay of pump or balance has a part."""
        flowing = [
            sample
            for sample in flow.samples
            if sample.time_s < flow.end.earliest_s and sample.within_s < _PROMPT_REPLY_S
        ]
        if len(flowing) < _LEAST_TIMED_SAMPLES:
            return None
        times_s, water_g = zip(*((each.time_s, each.water_g) for each in flowing), strict=True)
        rate = drift(times_s, water_g, self._meters.scale.interval_g)
        if rate.g_s <= 0:
            return None
        flow_s = flow.water_g / rate.g_s
        within_s = math.sqrt(3) * flow_s * rate.u_g_s / rate.g_s
        pump_within_s = flow.start.within_s + flow.end.within_s + _TIMING_S
        return (flow_s, within_s) if within_s < pump_within_s else None

    def _account(self, flow: Flow, set_ml: float, rate: float) -> None:
        zero, after, water_g = flow.before, flow.after, flow.water_g
        rise_mm = self._meters.rise_mm(zero.level_mm, after.level_mm)
        self._meters.show_balance(zero, water_g)
        self._stop_for(interlocks.unsteady(water_g, set_ml * self._grams_per_ml_set))
        noise_mm = zero.spread_mm + after.spread_mm
        self._stop_for(interlocks.leak(self._layout, water_g, rise_mm, noise_mm))
        self._bench.record_quietly(Dosed(set_ml=set_ml, set_ml_min=rate, water_g=water_g))
        self._grams_per_ml_set = water_g / set_ml

    def _start(self, volume_ml: float, rate_ml_min: float) -> Moment:
        before_s = self._bench.now()
        self._bench.dose(volume_ml, rate_ml_min)
        return Moment(before_s, self._bench.now())

    def _await_sample(self, start: Moment, every_s: float, until_s: float) -> bool:
        due_s = start.latest_s + every_s * ((self._bench.now() - start.latest_s) // every_s + 1)
        if due_s <= until_s:
            wait_until(self._bench, due_s)
        return due_s <= until_s

    def _show_flow(self, last: Sample, sample: Sample, due_mm_h: float) -> None:
        """Show the flow as an intensity, so that it shares a plot with the gauge's own."""
        water_mm = self._layout.weighed_mm(sample.water_g - last.water_g)
        band = ((1 - _FLOW_BAND) * due_mm_h, (1 + _FLOW_BAND) * due_mm_h) if due_mm_h else None
        self._bench.show(_FLOW, 3600 * water_mm / (sample.time_s - last.time_s), "mm/h", band=band)

    def _await_end(self, start: Moment, seconds: float) -> Moment:
        running_s = _surely_flowing_until(start, seconds)
        wait_until(self._bench, running_s)
        asked_s = self._bench.now()
        while self._bench.pump_running():
            running_s = asked_s
            if asked_s > start.latest_s + (1 + _OVERDUE) * seconds + _OVERDUE_S:
                self._bench.stop(f"The pump did not end its dose of {seconds:.0f} s by itself.")
            self._bench.wait(_END_POLL_S)
            asked_s = self._bench.now()
        return Moment(running_s, self._bench.now())

    def _within_limits(self, rate_ml_min: float) -> float:
        return min(max(rate_ml_min, self._layout.pump.min_ml_min), self._layout.pump.max_ml_min)

    def _stop_for(self, reason: str) -> None:
        if reason:
            # A pump that has restarted or stalled says so, and that is the better reason.
            self._bench.pump_running()
            self._bench.stop(reason)


def wait_until(bench: Bench, time_s: float) -> None:
    if (left_s := time_s - bench.now()) > 0:
        bench.wait(left_s)


def _surely_flowing_until(start: Moment, seconds: float) -> float:
    return start.earliest_s + (1 - _TIMING) * seconds - _TIMING_S
