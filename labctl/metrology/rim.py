"""The diameter of an orifice's rim from coordinate-machine points (Simões and others, 2024)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.metrology.arrays import Floats, finite_column, uncertainty_column
from labctl.metrology.circles import Circle, fit_circle
from labctl.uncertainty import Budget, Input, Model, exact, normal, propagate, readings, rectangular

U_MACHINE_MM = 0.002
_SHORT_ARC_DEG = 180
_SUSPECT_ROUNDNESS = 0.005  # of the diameter: 1 mm on a 200 mm rim


@dataclass(frozen=True)
class Rim:
    """A rim's diameter with its budget, and the circle of each series by its label."""

    budget: Budget
    circles: Mapping[str, Circle]
    roundness_mm: float
    warnings: tuple[str, ...]

    @property
    def diameter_mm(self) -> float:
        return self.budget.value

    @property
    def u_mm(self) -> float:
        return self.budget.u

    @property
    def U_mm(self) -> float:
        return self.budget.U

    @property
    def area_cm2(self) -> float:
        return math.pi * self.diameter_mm**2 / 400

    @property
    def U_area_cm2(self) -> float:
        return 2 * self.area_cm2 * self.U_mm / self.diameter_mm


def measure_rim(
    points: ArrayLike, series: Sequence[object] | None = None, u_machine_mm: float = U_MACHINE_MM
) -> Rim:
    """The mean diameter of one circle for each series.

    `points` are rows of x, y or of x, y, z, in mm; `series` gives each row its series' label.
    """
    uncertainty_column(u_machine_mm, "the machine's u", 1)
    rows = _in_space(points)
    circles = _circles(rows, ["1"] * len(rows) if series is None else series)
    roundness = max(circle.roundness for circle in circles.values())
    diameter = fmean(each.diameter for each in circles.values())
    budget = diameter_budget(diameter, _scatter(list(circles.values())), roundness, u_machine_mm)
    return Rim(budget, circles, roundness, tuple(_warnings(circles)))


def diameter_budget(
    diameter_mm: float, scatter: Mapping[str, Input], roundness_mm: float, u_machine_mm: float
) -> Budget:
    """The roundness counts as the full width of a rectangular distribution."""
    inputs = {
        "fitted diameter": exact(diameter_mm, unit="mm"),
        **scatter,
        "machine": normal(0, u_machine_mm, unit="mm"),
        "roundness": rectangular(0, roundness_mm / 2, unit="mm"),
    }
    return propagate(Model("diameter", "mm", lambda **terms: sum(terms.values()), inputs), trials=0)


def _in_space(points: ArrayLike) -> Floats:
    rows = np.asarray(points, dtype=float)
    if rows.ndim != 2 or rows.shape[1] not in (2, 3) or not rows.size:
        raise InputError("the points must be rows of x, y or of x, y, z")
    finite_column(rows.ravel(), "every coordinate")
    return np.pad(rows, ((0, 0), (0, 3 - rows.shape[1])))


def _circles(points: Floats, series: Sequence[object]) -> dict[str, Circle]:
    if len(series) != len(points):
        raise InputError("series needs one label for each point")
    members = defaultdict(list)
    for row, label in enumerate(series):
        members[str(label)].append(row)
    circles = {}
    for label, rows in members.items():
        try:
            circles[label] = fit_circle(points[rows])
        except InputError as error:
            raise InputError(f"series {label!r}: {error}" if len(members) > 1 else error) from None
    return circles


def _scatter(circles: Sequence[Circle]) -> dict[str, Input]:
    """Repeatability within the series and reproducibility between them, both of the mean."""
    terms = {}
    if variances := [each.u_diameter**2 for each in circles if each.u_diameter is not None]:
        u = math.sqrt(fmean(variances) / len(circles))
        terms["repeatability"] = normal(0, u, dof=sum(each.dof for each in circles), unit="mm")
    if len(circles) > 1:
        between = readings(each.diameter for each in circles)
        terms["reproducibility"] = normal(0, between.u, dof=between.dof, unit="mm")
    return terms


def _warnings(circles: Mapping[str, Circle]) -> Iterator[str]:
    if len(circles) == 1:
        yield "With one series, the budget has no term for reproducibility."
    for label, circle in circles.items():
        points = f"The points of series {label!r}" if len(circles) > 1 else "The points"
        if not circle.dof:
            yield f"{points} are only three, which show neither repeatability nor roundness."
        if circle.arc_deg < _SHORT_ARC_DEG:
            yield (
                f"{points} span a short arc of {circle.arc_deg:.0f}°. The rim's form can then move "
                "the diameter by more than U: measure all the way round."
            )
        if circle.roundness > _SUSPECT_ROUNDNESS * circle.diameter:
            worst = int(np.argmax(np.abs(circle.deviations)))
            yield (
                f"{points} are out of round by {circle.roundness:.3g} mm. Look for a dent or a "
                f"stray point: number {worst + 1} of them lies furthest off."
            )
