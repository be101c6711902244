"""Decides conformity with a tolerance, by the rules of JCGM 106 and ILAC G8."""

from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from statistics import NormalDist

from labctl.certificates.capability import PERCENT, number
from labctl.certificates.particulars import Tolerance
from labctl.errors import InputError
from labctl.reports.tables import cell_text, is_numeric
from labctl.results import Cell, Column, Result, Table


class Outcome(Enum):
    """From best to worst. A point without a value or without a U is not judged."""

    PASS = "pass"
    CONDITIONAL_PASS = "conditional pass"
    NOT_JUDGED = "not judged"
    CONDITIONAL_FAIL = "conditional fail"
    FAIL = "fail"


@dataclass(frozen=True)
class Conformity:
    """`outcomes` has one entry for each row of the result's first table."""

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
    """A value on a limit takes the better outcome."""
    limit, band = _exact(tolerance.limit), _guard_band(U, tolerance)
    if abs(value) <= limit - band:
        return Outcome.PASS
    if tolerance.rule != "four-outcomes" or abs(value) > limit + band:
        return Outcome.FAIL
    return Outcome.CONDITIONAL_PASS if abs(value) <= limit else Outcome.CONDITIONAL_FAIL


def judge(result: Result, tolerance: Tolerance) -> Conformity:
    """Decides on the figures as printed, so that a reader can repeat each decision."""
    table = result.tables[0]
    judged = _judged_column(table, result.judged, tolerance.unit)
    expanded = judged.model_copy(update={"key": judged.uncertainty, "heading": "U"})
    rows = [row | _decision(row, judged, expanded, tolerance) for row in table.rows]
    limits = (number(row["acceptance_limit"]) or 0.0 for row in rows)
    decimals = max(len(_plain(_exact(limit)).partition(".")[2]) for limit in limits)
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
    limit = _plain(_exact(tolerance.limit))
    return Conformity(
        outcomes=tuple(Outcome(row["outcome"]) for row in rows),
        table=Table(key=table.key, title="Conformity", columns=columns, rows=tuple(rows)),
        requirement=f"The tolerance, the largest magnitude allowed, is T = {limit} {judged.unit}. "
        f"It applies to the column “{judged.heading}” of the table “{table.title}”, at the "
        f"points calibrated only.{source}",
        rule=f"Decision rule: {_rule(tolerance)} Decisions rest on the figures as printed.",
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
    acceptance = _exact(tolerance.limit) - _guard_band(U, tolerance)
    return {
        "acceptance_limit": float(acceptance) if acceptance >= 0 else "none",
        "outcome": decide(value, U, tolerance).value,
    }


def _rule(tolerance: Tolerance) -> str:
    if tolerance.rule == "simple":
        return (
            "simple acceptance (ILAC G8). A point passes if its magnitude is at most T, and fails "
            "otherwise. At the limit, the risk of a false acceptance is 50 %."
        )
    factor = tolerance.guard_factor
    band = "w = U" if factor == 1 else f"w = {factor:g} × U"
    percent = 100 * NormalDist().cdf(-2 * factor)
    risk = (
        "At the acceptance limit T − w, the risk of a false acceptance is "
        f"{f'about {percent:.2g}' if percent >= 0.001 else 'below 0.001'} %, for a normal "
        "distribution and k = 2."
    )
    if tolerance.rule == "guard-band":
        return (
            f"guarded acceptance with the guard band {band} (ILAC G8). A point passes if its "
            f"magnitude is at most T − w, and fails otherwise. {risk}"
        )
    return (
        f"four outcomes with the guard band {band} (ILAC G8). By its magnitude, a point is a pass "
        "up to T − w, a conditional pass up to T, a conditional fail up to T + w, and a fail "
        f"beyond. {risk}"
    )


def _guard_band(U: Decimal, tolerance: Tolerance) -> Decimal:
    return Decimal(0) if tolerance.rule == "simple" else _exact(tolerance.guard_factor) * U


def _exact(value: float) -> Decimal:
    return Decimal(repr(value))


def _plain(value: Decimal) -> str:
    return f"{value.normalize():f}"
