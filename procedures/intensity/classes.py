"""Finds the best of a laboratory's own classes that an intensity result meets, for any gauge."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, JsonValue, StringConstraints, model_validator

from labctl.bench import Frozen, Setup
from labctl.metrology import DecisionRule, Outcome, RuleName
from labctl.results import Cell, Column, Point, Result, Table, listed
from labctl.uncertainty import rounded_text


class GaugeClass(Frozen):
    """A class of gauges that the laboratory defines.

    `limit_percent` is the largest magnitude of error that the class allows.
    """

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=40)]
    limit_percent: float = Field(gt=0, le=100)


class ClassKeys(Frozen):
    """The keys of a plan that lists classes. `class_on` says which error their limits hold."""

    classes: tuple[GaugeClass, ...] = Field((), max_length=20)
    class_on: Literal["amount", "intensity", "minutes"] = "amount"
    decision_rule: RuleName = "guard-band"
    guard_factor: float = Field(1.0, gt=0, le=10)

    def result_keys(self) -> tuple[str, ...]:
        return ("class", "class_decided_by") if self.classes else ()

    @model_validator(mode="after")
    def _can_be_ranked(self) -> Self:
        for key in ("name", "limit_percent"):
            if len({getattr(each, key) for each in self.classes}) < len(self.classes):
                raise ValueError(f"give each of the classes its own {key}")
        if self.decision_rule == "simple" and self.guard_factor != 1:
            raise ValueError("simple acceptance has no guard band; choose another decision_rule")
        return self


class Cmc(NamedTuple):
    """A laboratory's capability for this procedure, as its bench file states it."""

    unit: str
    absolute: float
    relative: float = 0.0

    @classmethod
    def all_of(cls, setup: Setup) -> list["Cmc"]:
        stated = (each for each in setup.settings.laboratory.cmc if each.procedure == "intensity")
        return [cls(each.unit, each.absolute, each.relative) for each in stated]


class _Basis(NamedTuple):
    """The errors on which a class is judged.

    Of a point's `errors`, the one of the largest magnitude is judged.
    """

    name: str
    errors: tuple[str, ...]
    U: str
    unit: str = "mm/h"
    reference: str = "reference_mm_h"


class _Judged(NamedTuple):
    """One point, as printed."""

    label: str
    error: Decimal
    U: Decimal


_BASES = {
    "amount": _Basis("error of amount", ("error_percent",), "U_percent", "mm", "reference_mm"),
    "intensity": _Basis("error of intensity", ("intensity_error_percent",), "intensity_U_percent"),
    "minutes": _Basis(
        "largest one-minute error",
        ("minute_lowest_percent", "minute_highest_percent"),
        "intensity_U_percent",
    ),
}
_COLUMNS = (
    Column(key="class", heading="Class"),
    Column(key="limit_percent", heading="Limit", unit="%"),
    Column(key="outcome", heading="Outcome"),
)


def classify(result: Result, plan: ClassKeys, cmcs: Sequence[Cmc] = ()) -> Result:
    """The result, with the class and the point that decided it."""
    if not plan.classes:
        return result
    basis, rule = _BASES[plan.class_on], DecisionRule(plan.decision_rule, plan.guard_factor)
    points = list(_judged(result, basis, cmcs))
    if why := _why_none(result, points, basis):
        return _with(result, f"No class is given: {why}.", None, None)
    # The point that comes nearest to one limit comes nearest to them all.
    worst = max(points, key=lambda point: abs(point.error) + rule.guard_band(point.U))
    outcomes = {
        each: max(
            (rule.decide(point.error, point.U, each.limit_percent) for point in points),
            key=list(Outcome).index,
        )
        for each in sorted(plan.classes, key=lambda each: each.limit_percent)
    }
    best = next((each for each, outcome in outcomes.items() if outcome is Outcome.PASS), None)
    verdict = (
        f"The best class met is {best.name} (± {best.limit_percent:g} %)"
        if best
        else "None of the plan's classes is met"
    )
    error = f"{worst.error:+f}".replace("-", "−")
    statement = (
        f"{verdict}. The deciding point is {worst.label}, where the {basis.name} is "
        f"{error} % with U = {worst.U:f} %. Decision rule: {rule.title}."
    )
    rows: tuple[dict[str, Cell], ...] = tuple(
        {"class": each.name, "limit_percent": each.limit_percent, "outcome": outcome.value}
        for each, outcome in outcomes.items()
    )
    note = f"The limits are the laboratory's own, and hold the {basis.name} at every point."
    table = Table(key="classes", title="Classes", columns=_COLUMNS, rows=rows, note=note)
    result = result.model_copy(update={"tables": (*result.tables, table)})
    return _with(result, statement, best.name if best else None, worst.label)


def _judged(result: Result, basis: _Basis, cmcs: Sequence[Cmc]) -> Iterator[_Judged]:
    for point in result.points:
        errors = [each for key in basis.errors if isinstance(each := point.values[key], float)]
        if errors and isinstance(U := point.values[basis.U], float):
            error, U = max(errors, key=abs), max([U, *_floors_percent(point, basis, cmcs)])
            yield _Judged(point.label, Decimal(rounded_text(error, U)), Decimal(rounded_text(U, U)))


def _floors_percent(point: Point, basis: _Basis, cmcs: Sequence[Cmc]) -> Iterator[float]:
    """A class rests on no U that the laboratory may not state."""
    for cmc in cmcs:
        if cmc.unit == "%":
            yield cmc.absolute
        elif cmc.unit == basis.unit:
            yield 100 * (cmc.absolute / float(point.values[basis.reference] or 1) + cmc.relative)


def _why_none(result: Result, points: list[_Judged], basis: _Basis) -> str:
    if result.details.get("miscounts"):
        return "not every tip was counted once"
    judged = {point.label for point in points}
    lacking = [point.label for point in result.points if point.label not in judged]
    return f"there is no {basis.name} at {listed(lacking)}" if lacking else ""


def _with(result: Result, statement: str, name: str | None, point: str | None) -> Result:
    details: dict[str, JsonValue] = {"class": name, "class_decided_by": point}
    return result.model_copy(
        update={"details": result.details | details, "statements": (statement, *result.statements)}
    )
