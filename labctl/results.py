"""The result of an evaluation: plain data that can be shown without knowing the procedure."""

import re
from collections.abc import Iterable
from typing import Any, Literal

from pydantic import JsonValue, PositiveFloat, model_validator

from labctl.frozen import Frozen
from labctl.uncertainty.budget import Budget
from labctl.uncertainty.rounding import rounded_text

__all__ = [
    "Cell",
    "Check",
    "Column",
    "Control",
    "Correction",
    "Figure",
    "Point",
    "Result",
    "Series",
    "Slope",
    "Table",
    "listed",
]

SIMULATED = "SIMULATED: no real instrument was used."

Cell = bool | int | float | str | None


def listed(names: Iterable[str]) -> str:
    """`a, b and c`."""
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


class Column(Frozen):
    """How to head and round one key of a table's rows.

    `uncertainty` is the key of the expanded uncertainty whose last digit this column is rounded
    to; a column of expanded uncertainties names itself. Otherwise `decimals` applies.
    """

    key: str
    heading: str
    unit: str = ""
    decimals: int | None = None
    uncertainty: str | None = None


class Table(Frozen):
    """A table of a result, with unrounded rows.

    The first column says where in the range a row lies.
    """

    key: str
    title: str
    columns: tuple[Column, ...]
    rows: tuple[dict[str, Cell], ...]
    note: str = ""
    on_certificate: bool = True


class Series(Frozen):
    """One data series of a plot.

    `limit` is a dashed line, `band` is shaded over y ± spread, `points` get ± spread as bars.
    """

    label: str
    kind: Literal["points", "line", "limit", "band", "bars"]
    x: tuple[float, ...]
    y: tuple[float, ...]
    spread: tuple[float, ...] | None = None


class Figure(Frozen):
    """A plot, described rather than drawn. `x_ticks` names the positions 0, 1, 2 and so on."""

    key: str
    title: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_ticks: tuple[str, ...] = ()
    on_certificate: bool = True


class Point(Frozen):
    """One calibration point, with the budgets and the journal entries of the readings behind it.

    `values` is the point as `--json` prints it. Keys that start with `mc_` are Monte Carlo
    figures, which a replay elsewhere compares within their numerical tolerance.
    """

    label: str
    values: dict[str, Cell]
    budgets: tuple[Budget, ...] = ()
    readings: tuple[int, ...] = ()


class Correction(Frozen):
    """The true value as a polynomial in (reading − origin), from the constant up.

    It holds for readings from `low` to `high`. `covariance` is common to every use of it;
    `resolution` is the scale interval of one reading. Units are mm, or mm/h for an intensity.
    For `tips` the value is the depth of one tip, the reading is the indicated intensity, and
    `resolution` is the nominal depth of a tip.
    """

    kind: Literal["amount", "intensity", "tips"]
    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    low: float
    high: float
    resolution: float
    origin: float = 0.0


class Slope(Frozen):
    """A fitted slope, whose `statement` belongs among the result's own.

    The fit reaches to `span`, in `span_unit`, and over that a slope of one `unit` gives a rise of
    `span` × `scale`. A certificate keeps U at or above what the CMC at the span allows.
    """

    name: str
    value: float
    U: float
    k: float
    span: float
    span_unit: str
    unit: str = ""
    scale: float = 1.0

    @property
    def statement(self) -> str:
        value, U = (f"{rounded_text(x, self.U)} {self.unit}".rstrip() for x in (self.value, self.U))
        return f"{self.name} is {value.replace('-', '−')} with U = {U} (k = {self.k:.2f})."


class Check(Frozen):
    """A test of the bench, not of the gauge. `passed` is None if it could not be made.

    `detail` gives the figures; for a failure also the suspect, and for None what was lacking.
    `id` tells it from other checks, and must last. By default it is the name in lower case, with
    hyphens between the words; so give the old id to a check whose name you change.
    """

    name: str
    passed: bool | None
    detail: str
    id: str = ""

    @model_validator(mode="before")
    @classmethod
    def _has_an_id(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and not keys.get("id"):
            return keys | {"id": "-".join(re.findall(r"\w+", str(keys.get("name")).lower()))}
        return keys


class Control(Frozen):
    """A point on a standard's control chart: how far it lay from its certificate, and may lie.

    `id` is the standard's in the register. A balance has one chart for each `nominal_g`.
    """

    id: str
    nominal_g: float
    deviation_g: float
    limit_g: PositiveFloat


class Result(Frozen):
    """A finished evaluation.

    The first table has one row for each point. `judged` is the key of its column that a tolerance
    applies to, and that a gauge's history follows. `details` are further keys for `--json`.
    `formulas` state the correction and its uncertainty, `statements` how the result came about,
    and `departures` where the method leaves a published guide. `conventions` is one short line of
    the choices that the figures rest on, which goes with every plot and CSV table.
    """

    title: str
    method: str
    points: tuple[Point, ...]
    tables: tuple[Table, ...]
    judged: str
    figures: tuple[Figure, ...] = ()
    details: dict[str, JsonValue] = {}
    correction: Correction | None = None
    conventions: str = ""
    formulas: tuple[str, ...] = ()
    statements: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    slopes: tuple[Slope, ...] = ()
    checks: tuple[Check, ...] = ()
    controls: tuple[Control, ...] = ()

    @property
    def failed_checks(self) -> list[Check]:
        return [check for check in self.checks if check.passed is False]

    @property
    def all_warnings(self) -> list[str]:
        """What must go with the figures wherever they go."""
        failed = (f"A check of the bench failed ({c.name}). {c.detail}" for c in self.failed_checks)
        return [*failed, *self.warnings]
