"""Simulates the Lambrecht rain[e] on SDI-12: a weighed tipping vessel, and a total that wraps."""

import math

from simulators.physics.bench import PhysicalBench
from simulators.physics.pluvio import WINDOW_S
from simulators.physics.troubles import Troubles
from simulators.wire.device import Reply
from simulators.wire.gauges.sdi12 import Sdi12Sensor, signed

_ERROR_FIELDS = 9


class RainE(Sdi12Sensor):
    """A simulated rain[e].

    Its total never falls, so it has no noise. It counts from the gauge's start.
    """

    sleeps = False
    measuring_s = 3
    requests_service = False
    is_deaf_while_measuring = True

    def __init__(self, bench: PhysicalBench) -> None:
        super().__init__(bench.scenario.gauge.address, Troubles(), bench.scenario.gauge)
        self._bench = bench
        self._model = bench.hardware.model
        self._cycle_s = bench.hardware.cycle_s
        self._phase_s = bench.chance.stream("cycle").uniform(0, self._cycle_s)
        self._polled_at = self._polled_mm = 0.0
        self._first_total_mm = bench.scenario.gauge.total_mm

    def identification(self) -> str:
        return f"13LMGmbH1515184x1.0{self._bench.scenario.gauge.serial}"

    def measure(self, group: str, time: float) -> list[str]:
        spoiled = any(self.troubles.has(kind, time) for kind in ("alarm", "overload", "unstable"))
        if group == "V":
            return [f"+{int(spoiled)}"] + ["+0"] * (_ERROR_FIELDS - 1)
        if group:
            return []
        if spoiled:
            return ["-9999999"] * 6
        rain_mm = self._rain_mm(time)
        last_minute = rain_mm - self._rain_mm(time - WINDOW_S)
        amount_mm = rain_mm - self._polled_mm
        since_poll = 60 * amount_mm / max(time - self._polled_at, self._cycle_s)
        self._polled_at, self._polled_mm = time, rain_mm
        total_mm = (self._first_total_mm + rain_mm) % self._model.top_mm
        values = (last_minute, 60 * last_minute, since_poll, 60 * since_poll, amount_mm, total_mm)
        return [signed(value, self._model.decimals) for value in values]

    def restart(self, time: float) -> list[Reply]:
        if not self._bench.scenario.gauge.keep_total:
            self._polled_at, self._polled_mm = time, self._rain_mm(time)
            self._first_total_mm = -self._polled_mm
        return super().restart(time)

    def _rain_mm(self, time: float) -> float:
        weighed_at = time - (time - self._phase_s) % self._cycle_s
        grams = self._bench.water.tipped_g(weighed_at) * (1 + self._bench.scenario.gauge.gain_error)
        digit_mm = math.pow(10, -self._model.decimals)
        return round(grams / self._model.grams_per_mm / digit_mm) * digit_mm
