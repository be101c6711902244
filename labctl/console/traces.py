"""Keeps a run's live values, and plots them over time."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Any

from labctl.journal.events import Live
from labctl.results import Figure, Series

_MOST_TRACES = 8
_MOST_POINTS = 240
_POINTS_AT_A_BAND = 10
# Loads are thousands of bands apart, so a plot with a band shows only the last of the approach.
_BANDS_IN_VIEW = 5


@dataclass
class Trace:
    latest: Live
    time_s: float
    points: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=_MOST_POINTS))

    def series(self, now_s: float, *, is_alone: bool) -> list[Series]:
        band, points = self.latest.band, [(round(t - now_s, 1), y) for t, y in self.points]
        if not (band and points and is_alone):
            return [self._line(points)]
        points = points[-_POINTS_AT_A_BAND:]
        span = (min(points[0][0], -1.0), 0.0)
        low, high = _around_band(self.latest) or (-math.inf, math.inf)
        arrival = max((i for i, (_, y) in enumerate(points) if not low <= y <= high), default=0)
        line = self._line(points[arrival:])
        middle, half = (band[0] + band[1]) / 2, (band[1] - band[0]) / 2
        return [
            Series(label="", kind="band", x=span, y=(middle, middle), spread=(half, half)),
            line,
            line.model_copy(update={"kind": "points"}),
        ]

    def _line(self, points: list[tuple[float, float]]) -> Series:
        x, y = tuple(x for x, _ in points), tuple(y for _, y in points)
        return Series(label=self.latest.name, kind="line", x=x, y=y)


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
