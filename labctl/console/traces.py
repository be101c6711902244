"""The latest live values, and the plots of how they came to be."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from labctl.bench.events import Live
from labctl.results import Figure, Series

_MOST_TRACES = 8
_MOST_POINTS = 240
_POINTS_AT_A_BAND = 16
# Loads are thousands of bands apart, so a plot with a band shows only the last of the approach.
_BANDS_IN_VIEW = 5


@dataclass
class Trace:
    latest: Live
    time_s: float
    points: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=_MOST_POINTS))

    def series(self, now_s: float, *, is_alone: bool) -> list[Series]:
        band = self.latest.band if is_alone else None
        points = list(self.points)[-_POINTS_AT_A_BAND if band else 0 :]
        x = tuple(round(time_s - now_s, 1) for time_s, _ in points)
        y = tuple(value for _, value in points)
        line = Series(label=self.latest.name, kind="line", x=x, y=y)
        if not (band and points):
            return [line]
        middle, half = (band[0] + band[1]) / 2, (band[1] - band[0]) / 2
        span = (min(x[0], -1.0), 0.0)
        return [
            Series(label="", kind="band", x=span, y=(middle, middle), spread=(half, half)),
            line,
            line.model_copy(update={"kind": "points"}),
        ]


class Traces:
    def __init__(self) -> None:
        self.by_name: dict[str, Trace] = {}

    def add(self, time_s: float, live: Live) -> None:
        has_room = live.name in self.by_name or len(self.by_name) < _MOST_TRACES
        if has_room and all(map(math.isfinite, (live.value, *(live.band or ())))):
            trace = self.by_name.setdefault(live.name, Trace(live, time_s))
            trace.latest, trace.time_s = live, time_s
            trace.points.append((time_s, live.value))

    def begin_step(self) -> None:
        """Values that are compared with each other start afresh; a lone one runs on."""
        for traces in self._by_unit().values():
            if len(traces) > 1:
                for trace in traces:
                    trace.points.clear()

    def plots(self) -> list[dict[str, Any]]:
        return [_plot(unit, traces) for unit, traces in self._by_unit().items()]

    def _by_unit(self) -> dict[str, list[Trace]]:
        groups: dict[str, list[Trace]] = {}
        for trace in self.by_name.values():
            groups.setdefault(trace.latest.unit, []).append(trace)
        return groups


def _plot(unit: str, traces: list[Trace]) -> dict[str, Any]:
    newest = max(traces, key=lambda trace: trace.time_s)
    is_alone = not any(trace.points for trace in traces if trace is not newest)
    series = (part for trace in traces for part in trace.series(newest.time_s, is_alone=is_alone))
    figure = Figure(key=unit, title="", x_label="s", y_label=unit, series=tuple(series))
    return figure.model_dump() | {"y_range": _around_band(newest.latest) if is_alone else None}


def _around_band(live: Live) -> tuple[float, float] | None:
    if live.band is None or live.band[0] == live.band[1]:
        return None
    low, high = live.band
    margin = (high - low) * (_BANDS_IN_VIEW - 1) / 2
    return min(low, live.value) - margin, max(high, live.value) + margin
