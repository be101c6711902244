"""A clock that never goes back, and that also counts the time in which the PC slept."""

import sys
import threading
import time

# Whatever is added must be long enough for a run to notice it as a gap. Otherwise an ordinary
# correction of the time of day would stretch a dose unseen.
_LEAST_JUMP_S = 8.0
# A longer jump is more likely a mistyped date, which must not date the rest of the session.
_LONGEST_JUMP_S, _FOR_A_LONGER_JUMP_S = 12 * 3600.0, 60.0


class SteadyClock:
    """Gives the seconds since it was made. Any thread may read it.

    It goes by the system's clock that should run on through sleep. If that stands still all the
    same, as in a paused virtual machine, the time of day jumps ahead of it, and the jump is added.
    A time of day that is set forward cannot be told from that, so it counts as a sleep too.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._start_s = _system_s()
        self._lead_s = time.time() - self._start_s

    def now(self) -> float:
        with self._lock:
            # Read on both sides, so that a pause between two readings is not taken for a jump.
            before_s, day_s, after_s = _system_s(), time.time(), _system_s()
            if (jump_s := day_s - after_s - self._lead_s) > _LEAST_JUMP_S:
                self._start_s -= jump_s if jump_s <= _LONGEST_JUMP_S else _FOR_A_LONGER_JUMP_S
            self._lead_s = day_s - before_s
            return after_s - self._start_s


def _system_s() -> float:
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    return time.perf_counter()
