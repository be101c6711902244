"""Keeps recent states by time, for the filters of a simulated gauge."""

import math
from bisect import bisect_right
from typing import Generic, TypeVar

State = TypeVar("State")

_MEMORY_S = 7200.0
_TIDY_AT = 512


class History(Generic[State]):
    """States in order of time. Old ones are forgotten, so that memory stays flat."""

    def __init__(self, first: State) -> None:
        self._times = [-math.inf]
        self._states = [first]

    @property
    def latest(self) -> State:
        return self._states[-1]

    def at(self, time: float) -> State:
        return self._states[bisect_right(self._times, time) - 1]

    def add(self, time: float, state: State) -> None:
        self._times.append(time)
        self._states.append(state)
        if len(self._times) % _TIDY_AT == 0:
            oldest = bisect_right(self._times, time - _MEMORY_S) - 1
            del self._times[1 : oldest + 1], self._states[:oldest]


def decay(elapsed_s: float, time_constant_s: float) -> float:
    """The share of a step that a first-order lag has yet to follow."""
    return math.exp(-max(elapsed_s, 0.0) / time_constant_s) if time_constant_s else 0.0
