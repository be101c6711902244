"""Compares a stored result with one computed again: by ids and values, and not by wording."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from labctl.journal.differences import first_difference
from labctl.results import Result
from labctl.uncertainty.budget import MonteCarlo

_MONTE_CARLO_FIGURES = ("value", "u", "low", "high")
# What a result holds only for people to read.
_WORDS = frozenset(
    {"title", "method", "conventions", "formulas", "statements", "departures", "warnings"}
    | {"label", "name", "detail", "heading", "note", "x_label", "y_label", "x_ticks"}
)
# How a finding is shown is no finding.
_PRESENTATION = frozenset({"decimals", "on_certificate"})


class Comparison(NamedTuple):
    """The result of comparing two results.

    `notes` say what could not be compared, or what is new.
    """

    difference: str | None
    notes: tuple[str, ...] = ()


def compare(stored: Result, again: Result, *, exactly: bool) -> Comparison:
    """What a later release has added is no difference, unless it is a check that fails."""
    # An earlier release's result lacks the keys that it did not know.
    old, new = _findings(stored, only_given=True), _findings(again, only_given=False)
    notes = []
    if not exactly and first_difference(_draws(stored), _draws(again)):
        if beyond := next(_beyond_tolerance(stored, again), None):
            return Comparison(beyond)
        _leave_out_draws(old)
        notes.append(
            "The Monte Carlo draws are not the recorded ones, and agree within their numerical "
            "tolerance. Tables and plots may show them, so those were not compared."
        )
    if found := first_difference(old, new, exactly=exactly):
        return Comparison(found.lstrip("."))
    if len(stored.warnings) != len(again.warnings):
        notes.append(f"It had {len(stored.warnings)} warnings, and now has {len(again.warnings)}.")
    known = {check.id for check in stored.checks}
    for check in again.failed_checks:
        if check.id not in known:
            if "checks" in old:
                return Comparison(f"checks.{check.id} was not made, and now fails")
            notes.append(f"Its release made no checks. Today one fails: {check.detail}")
    return Comparison(None, tuple(notes))


def _findings(result: Result, *, only_given: bool) -> dict[str, Any]:
    """The result as JSON, less its words, and with its checks, tables and plots by their ids."""
    whole = json.loads(result.model_dump_json(exclude_unset=only_given))
    found: dict[str, Any] = _without_words(whole)
    if "checks" in whole:
        found["checks"] = defaultdict(list)
        for check in result.checks:
            found["checks"][check.id].append(check.passed)
    for kind in found.keys() & {"tables", "figures"}:
        found[kind] = {each["key"]: each for each in found[kind]}
    for table in whole["tables"]:
        found["tables"][table["key"]] |= {
            "columns": {column["key"]: _without_words(column) for column in table["columns"]},
            "rows": [
                {key: "a text" if isinstance(cell, str) else cell for key, cell in row.items()}
                for row in table["rows"]
            ],
        }
    return found


def _without_words(value: Any) -> Any:
    """`values` and `details` are what `--json` prints, so their texts are data."""
    if isinstance(value, list):
        return [_without_words(item) for item in value]
    if isinstance(value, dict):
        return {
            key: item if key in ("values", "details") else _without_words(item)
            for key, item in value.items()
            if key not in _WORDS | _PRESENTATION
        }
    return value


def _simulations(result: Result) -> dict[tuple[int, str], MonteCarlo]:
    return {
        (number, budget.measurand): budget.monte_carlo
        for number, point in enumerate(result.points)
        for budget in point.budgets
        if budget.monte_carlo
    }


def _draws(result: Result) -> list[list[float]]:
    return [[each.low, each.high] for each in _simulations(result).values()]


def _beyond_tolerance(stored: Result, again: Result) -> Iterator[str]:
    simulations = _simulations(again)
    for (number, measurand), old in _simulations(stored).items():
        for name in _MONTE_CARLO_FIGURES:
            was, now = getattr(old, name), getattr(simulations.get((number, measurand)), name, None)
            if was is not None and (now is None or abs(was - now) > old.tolerance):
                yield (
                    f"points[{number}], {measurand}: Monte Carlo {name} was {was!r}, "
                    f"and is now {now!r}"
                )


def _leave_out_draws(findings: dict[str, Any]) -> None:
    for kind in ("tables", "figures"):
        findings.pop(kind, None)
    for point in findings["points"]:
        values = point["values"].items()
        point["values"] = {key: value for key, value in values if not key.startswith("mc_")}
        for budget in point.get("budgets", ()):
            budget.pop("monte_carlo", None)
