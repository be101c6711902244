"""Runs every validation case, and writes the report."""

import json
import math
import platform
import re
from dataclasses import dataclass
from datetime import datetime
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path

import typst

from labctl import __version__
from labctl.runner.installation import installation
from labctl.validation import chain, guides, methods
from labctl.validation.cases import Check, Outcome

_DISTRIBUTION = "raingauge-labctl"


@dataclass(frozen=True)
class Validation:
    made: datetime
    versions: dict[str, str]
    outcomes: tuple[Outcome, ...]

    @property
    def passed(self) -> bool:
        return all(outcome.passed for outcome in self.outcomes)

    def as_json(self) -> dict[str, object]:
        cases = [
            vars(outcome)
            | {"passed": outcome.passed}
            | {"checks": [check._asdict() | {"passed": check.passed} for check in outcome.checks]}
            for outcome in self.outcomes
        ]
        date = self.made.isoformat(timespec="seconds")
        return {"passed": self.passed, "date": date, "versions": self.versions, "cases": cases}

    def pdf(self) -> bytes:
        cases = [
            vars(outcome) | {"checks": [[*stated(check), check.passed] for check in outcome.checks]}
            for outcome in self.outcomes
        ]
        data = self.as_json() | {"cases": cases}
        pdf = typst.compile(
            Path(__file__).with_name("report.typ").read_bytes(),
            sys_inputs={"report": json.dumps(data)},
            ignore_system_fonts=True,
        )
        assert isinstance(pdf, bytes)
        return pdf


def validate() -> Validation:
    cases = (*guides.CASES, *methods.CASES, *chain.CASES)
    outcomes = tuple(case.carry_out() for case in cases)
    return Validation(datetime.now().astimezone(), _versions(), outcomes)


def stated(check: Check) -> tuple[str, str, str, str]:
    """Quantity, expected, obtained and tolerance, with digits enough to compare them."""
    if isinstance(check.expected, bool):
        return check.quantity, _word(check.expected), _word(check.obtained), ""
    decimals = max(0, 1 - math.floor(math.log10(check.tolerance))) if check.tolerance else 0
    expected = f"{round(check.expected, decimals):z.12g}"
    obtained = "none" if check.obtained is None else f"{check.obtained:z.{decimals}f}"
    return check.quantity, expected, obtained, f"{check.tolerance:.2g}"


def _word(verdict: float | None) -> str:
    return "yes" if verdict else "no"


def _versions() -> dict[str, str]:
    found = {
        "labctl": __version__,
        "Installation digest": installation(),
        "Computer": platform.node(),
        "System": platform.platform(),
        "Python": platform.python_version(),
    }
    for requirement in requires(_DISTRIBUTION) or ():
        if "extra ==" not in requirement:
            name = re.split(r"[^\w.-]", requirement)[0]
            try:
                found[name] = version(name)
            except PackageNotFoundError:
                found[name] = "MISSING"
    return found
