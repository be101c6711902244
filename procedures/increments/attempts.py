"""Groups the readings into attempts.

An attempt is one series, from its start back to the bare tare.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from labctl.bench import Observation
from procedures.increments.observations import OBSERVATIONS, Alone, Increment, Return, Start


@dataclass
class Attempt:
    """The readings of one attempt at the series.

    Readings that were written down may lack a start.
    """

    start: Start | None
    increments: list[Increment] = field(default_factory=list)
    end: Return | None = None
    alone: list[Alone] = field(default_factory=list)

    @property
    def drift_mm_s(self) -> float:
        if self.start is None or self.end is None:
            return 0.0
        return (self.end.level_mm - self.start.level_mm) / (self.end.time_s - self.start.time_s)

    def zero_mm(self, time_s: float) -> float:
        """On the line between the start and the return."""
        if self.start is None:
            return 0.0
        return self.start.level_mm + self.drift_mm_s * (time_s - self.start.time_s)


def attempts(recorded: Callable[[Any], list[Any]]) -> list[Attempt]:
    """In order, from `Bench.recorded` or `Evidence.of`."""
    readings: list[Observation] = [each for kind in OBSERVATIONS for each in recorded(kind)]
    found = [] if recorded(Start) else [Attempt(None)]
    for reading in sorted(readings, key=lambda each: each.entry):
        match reading:
            case Start():
                found.append(Attempt(reading))
            case Increment():
                found[-1].increments.append(reading)
            case Return():
                found[-1].end = reading
            case Alone():
                found[-1].alone.append(reading)
    return found
