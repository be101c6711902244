"""Keeps the faults of one simulated instrument, with the start and end of each."""

import math

from simulators.scenario.mishaps import Trouble

_NEVER = (math.inf, math.inf)


class Troubles:
    def __init__(self) -> None:
        self._spells: dict[Trouble, tuple[float, float]] = {}

    def begin(self, kind: Trouble, time: float, duration_s: float) -> None:
        self._spells[kind] = (time, time + duration_s)

    def has(self, kind: Trouble, time: float) -> bool:
        start, end = self._spells.get(kind, _NEVER)
        return start <= time < end

    def had(self, kind: Trouble, since: float, time: float) -> bool:
        start, end = self._spells.get(kind, _NEVER)
        return start <= time and since < end

    def frozen_at(self, time: float) -> float:
        """The moment whose values an instrument shows: an earlier one while it is stale."""
        return self._spells["stale"][0] if self.has("stale", time) else time
