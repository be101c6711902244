"""The decision rules of JCGM 106 and ILAC G8, for one value against one limit."""

from decimal import Decimal
from enum import Enum
from typing import Literal, NamedTuple

RuleName = Literal["simple", "guard-band", "four-outcomes"]


class Outcome(Enum):
    """The outcome of a conformity decision, listed from best to worst.

    A point without a value or without a U is not judged.
    """

    PASS = "pass"
    CONDITIONAL_PASS = "conditional pass"
    NOT_JUDGED = "not judged"
    CONDITIONAL_FAIL = "conditional fail"
    FAIL = "fail"


class DecisionRule(NamedTuple):
    """A rule that decides conformity.

    It works in decimals, so that a reader can repeat a decision from the figures as printed.
    """

    name: RuleName
    guard_factor: float = 1.0

    def guard_band(self, U: Decimal) -> Decimal:
        return Decimal(0) if self.name == "simple" else as_written(self.guard_factor) * U

    def decide(self, value: Decimal, U: Decimal, limit: float) -> Outcome:
        """`limit` is the largest magnitude allowed. A value on a limit takes the better outcome."""
        most, band = as_written(limit), self.guard_band(U)
        if abs(value) <= most - band:
            return Outcome.PASS
        if self.name != "four-outcomes" or abs(value) > most + band:
            return Outcome.FAIL
        return Outcome.CONDITIONAL_PASS if abs(value) <= most else Outcome.CONDITIONAL_FAIL

    @property
    def title(self) -> str:
        if self.name == "simple":
            return "simple acceptance (ILAC G8)"
        kind = "guarded acceptance" if self.name == "guard-band" else "four outcomes"
        band = "U" if self.guard_factor == 1 else f"{self.guard_factor:g} × U"
        return f"{kind} with the guard band w = {band} (ILAC G8)"


def as_written(value: float) -> Decimal:
    return Decimal(repr(value))
