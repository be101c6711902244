"""Decides conformity with a tolerance, by the rules of JCGM 106 and ILAC G8."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

from labctl.certificates.content.capability import PERCENT, number
from labctl.certificates.particulars import Tolerance
from labctl.errors import InputError
from labctl.metrology.decision import DecisionRule, Outcome, as_written
from labctl.reports.tables import cell_text, is_numeric
from labctl.results import Cell, Column, Result, Table

__all__ = ["Conformity", "Outcome", "decide", "judge"]


@dataclass(frozen=True)
class Conformity:
    """The decision whether a result conforms to a tolerance.

    `outcomes` has one entry for each row of the result's first table.
    """

    outcomes: tuple[Outcome, ...]
    table: Table
    requirement: str
    rule: str

    @property
    def overall(self) -> Outcome:
        return max(self.outcomes, key=list(Outcome).index)

    @property
    def verdict(self) -> str:
        total = len(self.outcomes)
        if len(set(self.outcomes)) == 1:
            where = {1: "the point calibrated", 2: "both points"}.get(total, f"all {total} points")
            return f"{self.overall.value.capitalize()} at {where}."
        worst, *others = (
            f"{outcome.value} at {count}"
            for outcome in reversed(Outcome)
            if (count := self.outcomes.count(outcome))
        )
        return f"{worst.capitalize()} of {total} points; {'; '.join(others)}."


def decide(value: Decimal, U: Decimal, tolerance: Tolerance) -> Outcome:
    return _rule_of(tolerance).decide(value, U, tolerance.limit)


def judge(result: Result, tolerance: Tolerance) -> Conformity:
    """Decides on the figures as printed, so that a reader can repeat each decision."""
    table = result.tables[0]
    judged = _judged_column(table, result.judged, tolerance.unit)
    expanded = judged.model_copy(update={"key": judged.uncertainty, "heading": "U"})
    rows = [row | _decision(row, judged, expanded, tolerance) for row in table.rows]
    limits = (number(row["acceptance_limit"]) or 0.0 for row in rows)
    decimals = max(len(_plain(as_written(limit)).partition(".")[2]) for limit in limits)
    columns = (
        table.columns[0],
        # Words that follow the first column tell rows apart, as "rise" and "fall" do.
        *(c for c in table.columns[1:2] if c != judged and not is_numeric(table, c)),
        judged,
        expanded,
        Column(
            key="acceptance_limit", heading="Acceptance limit", unit=judged.unit, decimals=decimals
        ),
        Column(key="outcome", heading="Outcome"),
    )
    source = f" It is taken from “{tolerance.specification}”." if tolerance.specification else ""
    limit = _plain(as_written(tolerance.limit))
    return Conformity(
        outcomes=tuple(Outcome(row["outcome"]) for row in rows),
        table=Table(key=table.key, title="Conformity", columns=columns, rows=tuple(rows)),
        requirement=f"The tolerance, the largest magnitude allowed, is T = {limit} {judged.unit}. "
        f"It applies to the column “{judged.heading}” of the table “{table.title}”, at the "
        f"points calibrated only.{source}",
        rule=f"Decision rule: {_rule_of(tolerance).title}. {_meaning(tolerance)} "
        "Decisions rest on the figures as printed.",
    )


def _judged_column(table: Table, key: str, unit: str) -> Column:
    """The procedure's own choice, or the same quantity in the form that the unit asks for."""
    values = [column for column in table.columns if column.uncertainty not in (None, column.key)]
    usual = next((column for column in values if column.key == key), None)
    if usual is None:
        raise InputError("This procedure states no value with a U that a tolerance could apply to.")
    forms = {c.unit: c for c in reversed(values) if c.unit == PERCENT or c.heading == usual.heading}
    forms[usual.unit] = usual
    if unit and unit not in forms:
        raise InputError(
            f"The tolerance is in {unit}, but this procedure judges {usual.heading!r} in "
            f"{' or '.join(sorted(forms, reverse=True))}."
        )
    return forms[unit or usual.unit]


def _decision(
    row: dict[str, Cell], judged: Column, expanded: Column, tolerance: Tolerance
) -> dict[str, Cell]:
    if number(row.get(judged.key)) is None or number(row.get(expanded.key)) is None:
        return {"acceptance_limit": None, "outcome": Outcome.NOT_JUDGED.value}
    value, U = (Decimal(cell_text(column, row)) for column in (judged, expanded))
    acceptance = as_written(tolerance.limit) - _rule_of(tolerance).guard_band(U)
    return {
        "acceptance_limit": float(acceptance) if acceptance >= 0 else "none",
        "outcome": decide(value, U, tolerance).value,
    }


def _meaning(tolerance: Tolerance) -> str:
    if tolerance.rule == "simple":
        return (
            "A point passes if its magnitude is at most T, and fails otherwise. "
            "At the limit, the risk of a false acceptance is 50 %."
        )
    percent = 100 * NormalDist().cdf(-2 * tolerance.guard_factor)
    risk = (
        "At the acceptance limit T − w, the risk of a false acceptance is "
        f"{f'about {percent:.2g}' if percent >= 0.001 else 'below 0.001'} %, for a normal "
        "distribution and k = 2."
    )
    if tolerance.rule == "guard-band":
        return f"A point passes if its magnitude is at most T − w, and fails otherwise. {risk}"
    return (
        "By its magnitude, a point is a pass up to T − w, a conditional pass up to T, a "
        f"conditional fail up to T + w, and a fail beyond. {risk}"
    )


def _rule_of(tolerance: Tolerance) -> DecisionRule:
    return DecisionRule(tolerance.rule, tolerance.guard_factor)


def _plain(value: Decimal) -> str:
    return f"{value.normalize():f}"
