"""Detects gaps in a run: time in which the PC slept or stalled, and the bench was not watched."""

import time
from collections.abc import Callable

LONGEST_WAIT_S = 1.0
_SHORTEST_GAP_S = 5.0
# Loading a library can take a slow PC many seconds, but it keeps the processor this busy at least.
_BUSY_SHARE = 0.05


class GapWatch:
    """Detects a gap by comparing how long things take with how long they should."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._gap_s = 0.0
        self._last_s, self._last_cpu_s = now(), time.process_time()

    @property
    def has_gap(self) -> bool:
        return self._gap_s > 0

    def take_gap_s(self) -> float:
        """The length of the gaps since this was last called; 0 if there was none."""
        gap_s, self._gap_s = self._gap_s, 0.0
        return gap_s

    def after_computing(self) -> None:
        """Check the time since the last call: it may be long only if the processor was busy."""
        passed_s = self._now() - self._last_s
        if passed_s > _SHORTEST_GAP_S:
            is_used = time.process_time() - self._last_cpu_s > _BUSY_SHARE * passed_s
            self.after_waiting(passed_s if is_used else 0.0)
        else:
            self._last_s += passed_s

    def after_waiting(self, expected_s: float) -> None:
        """The time since the last call should have been no longer than `expected_s`."""
        now_s = self._now()
        if now_s - self._last_s > expected_s + _SHORTEST_GAP_S:
            self._gap_s += now_s - self._last_s
        self._last_s, self._last_cpu_s = now_s, time.process_time()
