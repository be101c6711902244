"""Detects tips and the interval in which each came, from a counter or the operator's key."""

from itertools import pairwise

from drivers.errors import NotAReading
from labctl.framework.bench import Bench
from labctl.journal.prompts import Prompt

Between = tuple[float, float]

# Pauses between polls, in times from tip to tip.
_FINEST, _SEARCHING, _COARSEST = 0.006, 0.02, 0.2
_SHORTEST_PAUSE_S = 0.02
_REGULAR = (0.3, 1.6)
_APPROACH = 3.0
_TIP = "tip"
_AT_ONCE_S = 0.02
# The room may be sampled in any wait, and a press is then dated no better than the wait is long.
_LISTENING_S = 0.5


class PolledCounter:
    """Detects tips by polling the gauge's counter.

    It polls faster when a tip is due, so a tip is timed much better than it can be predicted. The
    polls before and after each tip are kept, and the time between them goes into the budget.
    """

    def __init__(self, bench: Bench, tip_s: float) -> None:
        self.warnings: dict[str, None] = {}
        self._bench = bench
        self._tip_s = tip_s
        self._tipped_s: list[float] = []
        self._count: int | None = None
        self._asked_s = 0.0
        self._fault = ""
        self._poll()

    def next_counts(self, within_s: float) -> list[Between]:
        """Wait no longer than this, and return the counts that are new."""
        self._bench.wait(min(within_s, max(self._pause() * self._tip_s, _SHORTEST_PAUSE_S)))
        counts, now_s = self._poll(), self._bench.now()
        is_bounce = self._tipped_s and now_s - self._tipped_s[-1] < _REGULAR[0] * self._tip_s
        if counts and not is_bounce:
            self._tipped_s = [*self._tipped_s[-2:], now_s]
        return counts

    def why_silent(self) -> str:
        return self._fault or (
            "The bucket is stuck, its contact or cable is dead, or the water misses the funnel."
        )

    def _poll(self) -> list[Between]:
        asked_s = self._bench.now()
        try:
            reading = self._bench.gauge.read()
        except NotAReading as fault:
            self._fault = str(fault)
            return []
        count = round(reading.values["tips"])
        new = 0 if self._count is None else count - self._count
        between = (self._asked_s - self._bench.setup.gauge.cycle_s, self._bench.now())
        self._count, self._asked_s = count, asked_s
        self.warnings |= dict.fromkeys(reading.warnings)
        self._fault = next((text for text in reading.warnings if "at its top" in text), "")
        return [between] * new

    def _pause(self) -> float:
        """The next tip is due after as long as the last of its side took."""
        if len(self._tipped_s) < 2:
            return _COARSEST / 2
        intervals = [(later - sooner) / self._tip_s for sooner, later in pairwise(self._tipped_s)]
        if len(intervals) < 2 or max(intervals) > _REGULAR[1]:
            return _SEARCHING
        early = intervals[0] - (self._bench.now() - self._tipped_s[-1]) / self._tip_s
        return min(max(abs(early) / _APPROACH, _FINEST), _COARSEST if early > 0 else _SEARCHING)


class OperatorsKey:
    """Detects tips by the operator's key presses.

    A press is timed when it arrives, unless the run was busy with an instrument just then.
    """

    def __init__(self, bench: Bench, tips: int) -> None:
        self.warnings: dict[str, None] = {}
        self._bench = bench
        self._tips = tips
        self._presses = 0
        self._heard_s = bench.now()
        self._ask()

    def next_counts(self, within_s: float) -> list[Between]:
        bench = self._bench
        began_s, room = bench.now(), bench.room
        answer = bench.wait(min(within_s, _LISTENING_S))
        was_busy = bench.room is not room or bench.now() - began_s < _AT_ONCE_S
        earliest_s, self._heard_s = self._heard_s if was_busy else bench.now(), bench.now()
        if answer is None:
            return []
        self._presses += 1
        self._ask()
        return [(earliest_s, self._heard_s)]

    def why_silent(self) -> str:
        return "The bucket is stuck, the water misses the funnel, or nobody pressed the key."

    def _ask(self) -> None:
        self._bench.instruct(
            Prompt(
                text=f"Press the key at the next tip ({self._presses} of about {self._tips} done)",
                detail="" if self._presses else "Go by its click. Be even rather than quick.",
                choices=(_TIP,),
            )
        )
