"""Simulates the number that a generic gauge reports: a count, a total or a level."""

import math

from simulators.physics.bench import PhysicalBench
from simulators.physics.pluvio import Pluvio
from simulators.physics.tipping_bucket import TippingBucket
from simulators.physics.troubles import Troubles
from simulators.scenario.mishaps import Trouble

_SEVEN_DIGITS = 10**7
_SPOILING: tuple[Trouble, ...] = ("alarm", "overload", "unstable")


class GenericGauge:
    """A gauge that reports one number.

    `widest` is where the number would wrap by the width of its register, if it is whole.
    """

    def __init__(self, bench: PhysicalBench, widest: int | None) -> None:
        self.scenario = gauge = bench.scenario.gauge
        self._bench = bench
        self._bucket = TippingBucket(bench) if gauge.reads == "tips" else None
        self._scale = Pluvio(bench) if gauge.reads == "level" else None
        self.troubles = self._scale.troubles if self._scale else Troubles()
        is_whole = widest is not None or gauge.scale < 1
        self._digit_mm = gauge.resolution_mm or (gauge.scale if is_whole else 0.01)
        self._digit = 1.0 if self._bucket else self._digit_mm / gauge.scale
        self._wraps_at = gauge.wraps_at or widest or _SEVEN_DIGITS
        self._phase_s = bench.chance.stream("cycle").uniform(0, bench.hardware.cycle_s)
        self._offset = gauge.counter_start if self._bucket else gauge.total_mm / gauge.scale
        self._restart_after = gauge.restart_after_tips if bench.chance.segment == 0 else None
        self._handed_out = 0.0

    def number(self, time: float) -> float | None:
        """In the instrument's own units. None while it has no value to give."""
        if any(self.troubles.has(kind, time) for kind in _SPOILING):
            return None
        if self._scale:
            level_mm = self._scale.measure(time).bucket_rt_mm
            return round(level_mm / self._digit_mm) * self._digit
        counted = self._counted(time)
        if self.scenario.since_last:
            amount, self._handed_out = counted - self._handed_out, counted
            return amount
        count = round((self._offset + counted) / self._digit) * self._digit
        if self.scenario.counter_stops:
            return min(count, self._wraps_at - self._digit)
        return count % self._wraps_at

    def restart(self, time: float) -> None:
        """A count or a total begins again from nothing. A level is what the bucket holds."""
        if not self._scale:
            self._clear(self._counted(time))

    def _clear(self, counted: float) -> None:
        self._offset, self._handed_out = -counted, counted

    def _counted(self, time: float) -> float:
        if self._bucket:
            closures = self._bucket.closures(time)
            if self._restart_after is not None and closures >= self._restart_after:
                self._clear(self._restart_after)
                self._restart_after = None
            return closures
        weighed_at = time - (time - self._phase_s) % self._bench.hardware.cycle_s
        grams = self._bench.water.tipped_g(weighed_at) * (1 + self.scenario.gain_error)
        rain_mm = grams / self._bench.hardware.model.grams_per_mm
        return math.floor(rain_mm / self._digit_mm + 0.5) * self._digit
