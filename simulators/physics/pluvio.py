"""Simulates how a Pluvio² turns its weighings into levels, intensity, amounts and status.

The maker does not publish the filter. This one keeps the thresholds and delays of the manual.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from simulators.physics.bench import PhysicalBench
from simulators.physics.history import History
from simulators.physics.troubles import Troubles
from simulators.scenario.mishaps import Trouble

WINDOW_S = 60.0
_INTENSITY_THRESHOLD_MM_MIN = 0.1
_NRT_DELAY_S = 300.0
_GATHERING_S = 3600.0
_SHOWER_S = 600.0
_SHOWER_STEP_MM = 0.02
_TOTAL_WRAPS_AT_MM = 500.0
_LARGEST_STEP_MM = 12.0
_SILENT_AFTER_EMPTYING_S = 300.0
_SILENT_AFTER_USB_S = 300.0
_SILENT_AFTER_POWER_UP_S = 120.0
_SHAKING_G = 20.0

_NEARLY_FULL, _USB_USED, _POWER_LOST, _STEP_TOO_LARGE, _OVER_MAXIMUM = 1, 2, 4, 16, 512
_ALARMS: dict[Trouble, int] = {"unstable": 64, "alarm": 128, "overload": _OVER_MAXIMUM}


class Measurement(NamedTuple):
    intensity_mm_min: float
    accu_rt_nrt_mm: float
    accu_nrt_mm: float
    accu_total_mm: float
    bucket_rt_mm: float
    bucket_nrt_mm: float
    cell_c: float
    status: int


@dataclass
class _IgnoredPeriod:
    """A period whose change of level does not count as rain.

    `rain_mm` is the total of rain before it.
    """

    end: float
    rain_mm: float
    level_after_mm: float | None = None


class _Accumulator:
    """Reports rain once it reaches a threshold, and drops what stays below for an hour."""

    def __init__(self, decimals: int) -> None:
        self._decimals = decimals
        self._reported_mm = 0.0
        self.reported_at = -math.inf
        self._gathering_since = 0.0

    def take(self, time: float, rain_mm: float, threshold_mm: float) -> float:
        amount_mm = round(rain_mm - self._reported_mm, self._decimals)
        if amount_mm >= threshold_mm:
            self._reported_mm += amount_mm
            self.reported_at = self._gathering_since = time
            return amount_mm
        if time - self._gathering_since > _GATHERING_S:
            self._reported_mm, self._gathering_since = rain_mm, time
        return 0.0


class Pluvio:
    def __init__(self, bench: PhysicalBench) -> None:
        self.bench = bench
        self.model = bench.hardware.model
        self.troubles = Troubles()
        self._grams_per_mm = self.model.grams_per_mm
        self._cycle_s = bench.hardware.cycle_s
        self._phase_s = bench.chance.stream("cycle").uniform(0, self._cycle_s)
        self._noise = bench.chance.noise("gauge")
        self._ignored = History(_IgnoredPeriod(-math.inf, 0.0, bench.scenario.gauge.empty_mm))
        self._prompt = _Accumulator(self.model.decimals)
        self._filtered = _Accumulator(self.model.decimals)
        self._total_mm = 0.0
        self._latched = 0
        self._polled_at = 0.0
        bench.on_step = self._notice_step

    def measure(self, time: float) -> Measurement:
        """A poll, which hands out the amounts and clears the status bits whose cause is gone."""
        level_mm = self._level_mm(time)
        rain_mm, late_mm = self._rain_mm(time), self._rain_mm(time - _NRT_DELAY_S)
        intensity = round(rain_mm - self._rain_mm(time - WINDOW_S), self.model.decimals)
        if intensity < _INTENSITY_THRESHOLD_MM_MIN:
            intensity = 0.0
        threshold_mm = self.model.accu_threshold_mm
        prompt_mm = self._prompt.take(time, rain_mm if intensity else late_mm, threshold_mm)
        if time - self._filtered.reported_at < _SHOWER_S:
            threshold_mm = _SHOWER_STEP_MM
        filtered_mm = self._filtered.take(time, late_mm, threshold_mm)
        self._total_mm = (self._total_mm + filtered_mm) % _TOTAL_WRAPS_AT_MM
        return Measurement(
            intensity,
            prompt_mm,
            filtered_mm,
            self._total_mm,
            self.model.top_mm if self.troubles.has("overload", time) else level_mm,
            self._level_mm(time - _NRT_DELAY_S),
            self.bench.room.air(time).temperature_c + 0.4,
            self._take_status(time, level_mm),
        )

    def reset_total(self) -> None:
        self._total_mm = 0.0

    def restart(self, time: float) -> None:
        self.reset_total()
        self._latched |= _POWER_LOST
        self._ignore_changes(time, _SILENT_AFTER_POWER_UP_S)

    def use_usb(self, time: float) -> None:
        self._latched |= _USB_USED
        self._ignore_changes(time, _SILENT_AFTER_USB_S)

    def _level_mm(self, time: float) -> float:
        """The latest weighing: polls within one cycle all see the same."""
        cycle = math.floor((time - self._phase_s) / self._cycle_s)
        weighed_at = self._phase_s + cycle * self._cycle_s
        bench, troubles = self.bench, self.troubles
        shaken = troubles.has("unstable", weighed_at) or troubles.has("vibration", weighed_at)
        noise_g = (_SHAKING_G if shaken else bench.scenario.gauge.noise_g) * self._noise.at(cycle)
        grams = bench.cell.indication_g(weighed_at, bench.water.sensed_g(weighed_at)) + noise_g
        return min(self.model.top_mm, bench.scenario.gauge.empty_mm + grams / self._grams_per_mm)

    def _rain_mm(self, time: float) -> float:
        period = self._ignored.at(time)
        if time <= period.end:
            return period.rain_mm
        if period.level_after_mm is None:
            period.level_after_mm = self._level_mm(period.end)
        return period.rain_mm + self._level_mm(time) - period.level_after_mm

    def _notice_step(self, time: float, grams: float) -> None:
        step_mm = grams / self._grams_per_mm
        if abs(step_mm) > _LARGEST_STEP_MM:
            self._latched |= _STEP_TOO_LARGE
            settled_s = self._cycle_s + 15 * self.bench.scenario.gauge.settling_s
            self._ignore_changes(time, settled_s if step_mm > 0 else _SILENT_AFTER_EMPTYING_S)

    def _ignore_changes(self, time: float, seconds: float) -> None:
        end = max(time + seconds, self._ignored.latest.end)
        self._ignored.add(time, _IgnoredPeriod(end, self._rain_mm(time)))

    def _take_status(self, time: float, level_mm: float) -> int:
        status, self._latched = self._latched, 0
        if level_mm >= 0.8 * self.model.capacity_mm:
            status |= _NEARLY_FULL
        if level_mm >= self.model.top_mm:
            status |= _OVER_MAXIMUM
        # A spoiled weighing stays on show for the rest of its cycle.
        since = self._polled_at - self._cycle_s
        for trouble, bit in _ALARMS.items():
            if self.troubles.had(trouble, since, time):
                status |= bit
        self._polled_at = time
        return status
