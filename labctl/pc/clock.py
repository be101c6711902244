"""A clock that never goes back, and that also counts the time in which the PC slept."""

import threading
import time

# Less than this is the ordinary trimming of the time of day.
_LEAST_JUMP_S = 1.0


class SteadyClock:
    """Gives the seconds since it was made. Any thread may read it.

    The system's steady clock runs on through sleep on Windows, but stands still on Linux and
    macOS. There the time of day jumps ahead of it on waking, and that jump is added. A time of
    day that is set forward cannot be told from a sleep, so it counts as one.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._start_s = time.perf_counter()
        self._lead_s = time.time() - self._start_s

    def now(self) -> float:
        with self._lock:
            # Read on both sides, so that a pause between two readings is not taken for a jump.
            before_s, day_s, after_s = time.perf_counter(), time.time(), time.perf_counter()
            if (jump_s := day_s - after_s - self._lead_s) > _LEAST_JUMP_S:
                self._start_s -= jump_s
            self._lead_s = day_s - before_s
            return after_s - self._start_s
