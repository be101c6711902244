"""Simulates the pump's motor, and gives the volume that it has moved at any time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from simulators.chance import Chance
from simulators.physics.history import History, decay
from simulators.scenario import Scenario


@dataclass
class _Stretch:
    """A steady true flow from `start` to `end`, then none; the volumes are those at its start.

    `passing` is the part of the flow that does not leak away, and `behind_ml` the part of the
    passed volume that a lagging gauge has yet to sense.
    """

    start: float
    end: float
    drawing_ml_s: float = 0.0
    passing_ml_s: float = 0.0
    drawn_ml: float = 0.0
    passed_ml: float = 0.0
    behind_ml: float = 0.0
    spilt_ml: float = 0.0

    def flowed_s(self, time: float) -> float:
        return max(0.0, min(time, self.end) - self.start)


class Flow:
    """The true flow of a pump, which may differ from the rate that the pump was given.

    Volumes count from the start of the simulation.

    `on_run` hears when a dose begins.
    """

    def __init__(self, scenario: Scenario, chance: Chance, *, pulses: bool) -> None:
        self._pump, self._gauge = scenario.pump, scenario.gauge
        self._water = scenario.water
        self._bubbles = chance.stream("bubbles")
        self._air_ml = 0.0
        self._held_back_ml_s = 0.0
        self._mended_s = -1.0
        self.on_run: Callable[[float], None] = lambda time: None
        self._ripple = scenario.pump.pulsation if pulses else 0.0
        self._scatter = chance.stream("pump")
        self._stretches = History(_Stretch(0.0, 0.0))
        self._true_ml_s = 0.0
        self._dose_end = -math.inf
        self._cut_off = math.inf
        self._dry_at_ml = 0.0
        self._leak = 0.0
        self._blocked = False

    def run(self, time: float, rate_ml_min: float, seconds: float) -> None:
        error = self._pump.rate_error + self._scatter.gauss(0, self._pump.rate_scatter)
        self._true_ml_s = max(0.0, rate_ml_min / 60 * (1 + error))
        self._dose_end, self._cut_off = time + seconds, math.inf
        air_ml = self._bubbles.gauss(0, self._water.size("air", time, self._mended_s))
        weeping_ml_s = self._water.size("weeping", time, self._mended_s) / 3600
        self._held_back_ml_s = weeping_ml_s + (self._air_ml - air_ml) / max(seconds, 1.0)
        self._air_ml = air_ml
        self.on_run(time)
        self._begin_stretch(time)

    def halt(self, time: float) -> None:
        self._dose_end = min(self._dose_end, time)
        self._begin_stretch(time)

    def cut_off_at(self, time: float, deadline: float) -> None:
        """Let a watchdog stop the motor at `deadline`, unless this is called again before."""
        if self.is_turning(time):
            self._cut_off = deadline
            stretch = self._stretches.latest
            stretch.end = min(self.stops_at, self._dry_time(stretch))

    def refill(self, time: float, volume_ml: float) -> None:
        """From now the pump can draw this much."""
        stretch = self._stretches.latest
        drawn_ml = stretch.drawn_ml + stretch.drawing_ml_s * stretch.flowed_s(time)
        self._dry_at_ml = drawn_ml + volume_ml
        self._begin_stretch(time)

    def leak(self, time: float, share: float) -> None:
        self._leak = share
        self._begin_stretch(time)

    def block(self, time: float) -> None:
        self._blocked = True
        self._begin_stretch(time)

    def mend(self, time: float) -> None:
        self._leak, self._blocked = 0.0, False
        self._mended_s = max(time, 0.0)
        self._begin_stretch(time)

    @property
    def stops_at(self) -> float:
        return min(self._dose_end, self._cut_off)

    def is_turning(self, time: float) -> bool:
        return time < self.stops_at

    def rate_ml_min(self, time: float) -> float:
        """The true flow out of the supply, without its pulses."""
        stretch = self._stretches.at(time)
        return stretch.drawing_ml_s * 60 if time < stretch.end else 0.0

    def drawn_ml(self, time: float) -> float:
        stretch = self._stretches.at(time)
        return self._pulsed(stretch.drawn_ml + stretch.drawing_ml_s * stretch.flowed_s(time))

    def passed_ml(self, time: float) -> float:
        stretch = self._stretches.at(time)
        return self._pulsed(stretch.passed_ml + stretch.passing_ml_s * stretch.flowed_s(time))

    def sensed_ml(self, time: float) -> float:
        """What has passed, as a gauge with a first-order lag knows it."""
        stretch = self._stretches.at(time)
        passed_ml = stretch.passed_ml + stretch.passing_ml_s * stretch.flowed_s(time)
        return self._pulsed(passed_ml - self._behind_ml(stretch, time))

    def spilt_ml(self, time: float) -> float:
        """What ran past a tipping vessel while it tipped."""
        return self._spilt_ml(self._stretches.at(time), time)

    def _begin_stretch(self, time: float) -> None:
        last = self._stretches.latest
        flowed_s = last.flowed_s(time)
        drawing = self._true_ml_s if self.is_turning(time) and not self._blocked else 0.0
        stretch = _Stretch(
            time,
            time,
            drawing,
            max(0.0, drawing * (1 - self._leak) - self._held_back_ml_s) if drawing else 0.0,
            last.drawn_ml + last.drawing_ml_s * flowed_s,
            last.passed_ml + last.passing_ml_s * flowed_s,
            self._behind_ml(last, time),
            self._spilt_ml(last, time),
        )
        stretch.end = max(time, min(self.stops_at, self._dry_time(stretch)))
        self._stretches.add(time, stretch)

    def _dry_time(self, stretch: _Stretch) -> float:
        if not stretch.drawing_ml_s:
            return math.inf
        return stretch.start + max(0.0, self._dry_at_ml - stretch.drawn_ml) / stretch.drawing_ml_s

    def _behind_ml(self, stretch: _Stretch, time: float) -> float:
        if not (lag_s := self._gauge.lag_s):
            return 0.0
        steady_ml = stretch.passing_ml_s * lag_s
        fading = (stretch.behind_ml - steady_ml) * decay(stretch.flowed_s(time), lag_s)
        return (steady_ml + fading) * decay(time - stretch.end, lag_s)

    def _spilt_ml(self, stretch: _Stretch, time: float) -> float:
        tip_ml = self._gauge.tip_ml
        each_ml = min(tip_ml, stretch.passing_ml_s * self._gauge.tip_s)

        def lost_by(volume_ml: float) -> float:
            tips, since_ml = divmod(volume_ml, tip_ml)
            return tips * each_ml + min(since_ml, each_ml)

        passed_ml = stretch.passed_ml + stretch.passing_ml_s * stretch.flowed_s(time)
        return stretch.spilt_ml + lost_by(passed_ml) - lost_by(stretch.passed_ml)

    def _pulsed(self, volume_ml: float) -> float:
        """Each roller's stroke swells and slackens the flow by `pulsation`."""
        per_radian_ml = self._pump.stroke_ml / math.tau
        return volume_ml + self._ripple * per_radian_ml * math.sin(volume_ml / per_radian_ml)
