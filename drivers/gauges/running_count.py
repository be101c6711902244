"""Follows a count or a total that may wrap, stop at its highest value, or restart."""

from dataclasses import dataclass

from drivers.errors import NotAReading, Restarted

# Heavier than any rain.
_MOST_MM_S = 50 / 60
# What may come at once besides, as from a beaker or a bucket that is rocked by hand.
_SUDDEN_MM = 10.0
_IMPOSSIBLE_MM = 100.0
_FEW_STEPS = 3


@dataclass
class RunningCount:
    """A gauge's count, followed from one reading to the next.

    Numbers are in the instrument's units, and `step` is its last digit.

    A count that falls has wrapped if rain could have taken it round, and has restarted if not.
    One that `may_waver` comes from weighing, and may fall by a few digits without either.
    """

    name: str
    unit_mm: float
    step: float
    wraps_at: float | None
    cycle_s: float
    may_waver: bool
    advice: str
    wraps: int = 0
    _last: float | None = None
    _last_s: float = 0.0
    _restart: str = ""

    def follow(self, number: float, now_s: float) -> float:
        """The count with its wraps added back."""
        if self.wraps_at and number > self.wraps_at:
            raise NotAReading(
                f"{self.name}: the count is {number:.10g}, beyond wraps_at = {self.wraps_at:.10g}. "
                f"{self.advice}"
            )
        most_mm = _MOST_MM_S * (now_s - self._last_s + self.cycle_s)
        self._last_s = now_s
        if self._last is not None and not self._restart:
            self._judge(self._last, number, most_mm)
        if self._restart:
            raise Restarted(self._restart)
        self._last = number
        return number + self.wraps * (self.wraps_at or 0)

    def is_above(self, number: float) -> bool:
        return self._last is not None and self._last > number

    @property
    def is_at_top(self) -> bool:
        return bool(self.wraps_at and self._last and self._last > self.wraps_at - 1.5 * self.step)

    @property
    def warnings(self) -> tuple[str, ...]:
        found = []
        if self.wraps:
            found.append(
                f"The counter wrapped at {self.wraps_at:.10g}, and was followed round. "
                "A restart from just under that would look the same."
            )
        if self.is_at_top:
            found.append(
                f"The counter stands at its top, {self._last:.10g}; unless it wraps, it counts "
                "no more until it is cleared."
            )
        return tuple(found)

    def _judge(self, last: float, number: float, most_mm: float) -> None:
        rise, few = number - last, _FEW_STEPS * self.step
        if rise * self.unit_mm > most_mm + _IMPOSSIBLE_MM:
            raise NotAReading(
                f"{self.name}: the count leapt from {last:.10g} to {number:.10g}, which is more "
                f"than any rain. {self.advice}"
            )
        if rise >= 0 or (self.may_waver and -rise < few):
            return
        if span := self.wraps_at:
            sudden = max(few, min(_SUDDEN_MM / self.unit_mm, span / 50))
            if rise + span <= min(most_mm / self.unit_mm + sudden, span / 2):
                self.wraps += 1
                return
        self._restart = (
            f"{self.name}: the count went back from {last:.10g} to {number:.10g}, so the counter "
            "has restarted or been cleared. Check its supply; if it wraps there, set `wraps_at`."
        )
