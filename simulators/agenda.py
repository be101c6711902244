"""The event queue of a simulation. Its virtual time jumps from one event to the next."""

import heapq
import itertools
import math
from collections.abc import Callable


class Agenda:
    """Runs scheduled actions in order of time. `pc_wakes_at` is when the PC's latest sleep ends."""

    def __init__(self) -> None:
        self.now = 0.0
        self.pc_wakes_at = -math.inf
        self._entries: list[tuple[float, int, Callable[[], None]]] = []
        self._order = itertools.count()

    def after(self, seconds: float, action: Callable[[], None]) -> None:
        heapq.heappush(self._entries, (self.now + seconds, next(self._order), action))

    @property
    def pc_sleeps(self) -> bool:
        return self.now < self.pc_wakes_at

    def next_time(self) -> float:
        return self._entries[0][0] if self._entries else math.inf

    def advance_to(self, time: float) -> None:
        while self._entries and self._entries[0][0] <= time:
            self.now, _, action = heapq.heappop(self._entries)
            action()
        self.now = max(self.now, time)
