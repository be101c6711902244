"""Analyses one pulse of flow: when it began and ended, and how the gauge followed each edge."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import fmean, linear_regression, stdev
from typing import Literal

from labctl.errors import InputError
from procedures.step_response.observations import Pulse, Switched

Direction = Literal["rise", "fall"]

SHARE_AT_TAU = 1 - math.exp(-1)
_LEAST_READINGS = 8


class Unreadable(InputError):
    """The gauge's values do not show a step."""


@dataclass(frozen=True)
class Steady:
    """The gauge over the last quarter of the flow; `drift` is its gain on the quarter before."""

    mm_h: float
    s_mm_h: float
    drift_mm_h: float
    readings: int


@dataclass(frozen=True)
class Edge:
    """The gauge's response to one rising or falling step of flow.

    `shares` go from 0 to 1 either way. `times_s` count from the step to each weighing.
    """

    direction: Direction
    times_s: tuple[float, ...]
    shares: tuple[float, ...]
    steady: Steady

    @cached_property
    def t63_s(self) -> float:
        """The total time below 63 %. Unlike the first crossing, noise does not make it early."""
        return self.time_short_of(SHARE_AT_TAU)

    @property
    def gap_s(self) -> float:
        """How far apart the readings lie around that time."""
        spans = pairwise((0.0, *self.times_s))
        return next(later - earlier for earlier, later in spans if later >= self.t63_s)

    def time_short_of(self, share: float) -> float:
        seconds = 0.0
        trace = [(0.0, 0.0), *zip(self.times_s, self.shares, strict=True)]
        for (earlier, first), (later, second) in pairwise(trace):
            low, high = sorted((first, second))
            if low < share:
                seconds += (later - earlier) * (
                    1 if high <= share else (share - low) / (high - low)
                )
        return seconds

    def mm_h(self, share: float) -> float:
        return self.steady.mm_h * (share if self.direction == "rise" else 1 - share)


def switching(pulse: Pulse, grams_per_mm: float) -> Switched:
    """The line of the balance's readings meets zero at the start, and the total at the end."""
    if isinstance(flow := pulse.flow, Switched):
        return flow
    if (count := len(flow.times_s)) < _LEAST_READINGS:
        raise Unreadable(f"the balance gave only {count} readings during the flow")
    g_s, intercept = linear_regression(flow.times_s, flow.water_g)
    residuals = [g - intercept - g_s * s for s, g in zip(flow.times_s, flow.water_g, strict=True)]
    # At either end a fitted line has twice the u of its mean; the reading at rest adds its own.
    u_s = stdev(residuals) * math.sqrt(1 + 4 / count) / g_s
    return Switched(
        on_s=-intercept / g_s,
        off_s=(flow.total_g - intercept) / g_s,
        reference_mm_h=3600 * g_s / grams_per_mm,
        u_s=u_s,
    )


def edges(pulse: Pulse, flow: Switched, cycle_s: float) -> tuple[Edge, Edge]:
    """A poll gives the last weighing, which is on average half a cycle old."""
    trace = [
        (s - cycle_s / 2, mm_h) for s, mm_h in zip(pulse.times_s, pulse.gauge_mm_h, strict=True)
    ]
    rising = [(s - flow.on_s, mm_h) for s, mm_h in trace if flow.on_s < s <= flow.off_s]
    falling = [(s - flow.off_s, mm_h) for s, mm_h in trace if s > flow.off_s]
    if len(rising) < _LEAST_READINGS:
        raise Unreadable(f"it needs {_LEAST_READINGS} readings in flow, and has {len(rising)}")
    steady = _steady([mm_h for _, mm_h in rising])
    if steady.mm_h < flow.reference_mm_h / 2:
        raise Unreadable(
            f"the gauge reached only {steady.mm_h:.3g} mm/h in a flow of "
            f"{flow.reference_mm_h:.3g} mm/h"
        )
    if not falling or falling[-1][1] > (1 - SHARE_AT_TAU) * steady.mm_h:
        raise Unreadable("the readings end before the gauge has fallen by 63 %")
    return _edge("rise", rising, steady), _edge("fall", falling, steady)


def _steady(shown_mm_h: list[float]) -> Steady:
    quarter = len(shown_mm_h) // 4
    last, before = shown_mm_h[-quarter:], shown_mm_h[-2 * quarter : -quarter]
    return Steady(fmean(last), stdev(last), fmean(last) - fmean(before), quarter)


def _edge(direction: Direction, trace: list[tuple[float, float]], steady: Steady) -> Edge:
    parts = [mm_h / steady.mm_h for _, mm_h in trace]
    shares = parts if direction == "rise" else [1 - part for part in parts]
    return Edge(direction, tuple(seconds for seconds, _ in trace), tuple(shares), steady)
