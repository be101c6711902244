"""Defines a validation case, and runs it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple


class Check(NamedTuple):
    """One comparison of an obtained value with the expected one.

    A verdict is checked as a number: True is 1, within 0.
    """

    quantity: str
    expected: float
    obtained: float | None
    tolerance: float = 0.0

    @property
    def passed(self) -> bool:
        return self.obtained is not None and abs(self.obtained - self.expected) <= self.tolerance


@dataclass(frozen=True)
class Outcome:
    """The result of one validation case.

    `failure` is the error that cut the case short, if one did.
    """

    title: str
    source: str
    checks: tuple[Check, ...]
    failure: str = ""

    @property
    def passed(self) -> bool:
        return not self.failure and all(check.passed for check in self.checks)


@dataclass(frozen=True)
class Case:
    title: str
    source: str
    compute: Callable[[], Iterable[Check]]

    def carry_out(self) -> Outcome:
        checks = []
        try:
            for check in self.compute():
                checks.append(check)
        except Exception as error:
            # A broken installation is a finding of the report, not a reason to write none.
            return Outcome(self.title, self.source, tuple(checks), repr(error))
        return Outcome(self.title, self.source, tuple(checks))


def to_its_last_digit(quantity: str, expected: str, obtained: float | None) -> Check:
    """The expected value is given as printed, and holds to half a unit in its last place."""
    digits, _, exponent = expected.partition("e")
    place = int(exponent or 0) - len(digits.partition(".")[2])
    return Check(quantity, float(expected), obtained, 0.5 * 10.0**place)
