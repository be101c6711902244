"""The correction curve: the true intensity as a polynomial in the gauge's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from labctl.metrology import Curve, fit_curve
from labctl.results import Correction
from labctl.uncertainty import Budget, coverage_factor
from procedures.intensity.findings import Finding
from procedures.intensity.influences import Influences

# The inputs that are drawn afresh at each intensity; the rest err alike at all of them.
_OWN = {"gauge", "balance", "repeatability", "gauge resolution", "time of flow"}
_MODEL_TERM_GROWTH = 1.05
_LEAST_OWN_SHARE = 1e-3


class CurvePoint(NamedTuple):
    """One point of the correction curve, in mm/h.

    The u of the error is in two parts: its own, and one common to all points.
    """

    reading: float
    error: float
    u_own: float
    u_common: float
    dof: float

    @property
    def u(self) -> float:
        return math.hypot(self.u_own, self.u_common)


@dataclass(frozen=True)
class IntensityCurve:
    """The fitted correction curve.

    `error` is fitted against the reading: the gauge's own intensity, or else amount over time.
    `model_term` is what had to be added to each point's u for the fit to pass its χ² test.
    """

    points: Sequence[CurvePoint]
    error: Curve
    from_amounts: bool
    model_term: float
    resolution: float

    @property
    def k(self) -> float:
        return coverage_factor(min(point.dof for point in self.points))

    @property
    def correction(self) -> Correction:
        coefficients = [0.0 - coefficient for coefficient in self.error.coefficients]
        coefficients[1] += 1
        readings = [point.reading for point in self.points]
        return Correction(
            kind="intensity",
            coefficients=tuple(coefficients),
            covariance=self.error.covariance,
            low=min(readings),
            high=max(readings),
            resolution=self.resolution,
        )


def correction_curve(found: Sequence[Finding], influences: Influences) -> IntensityCurve | None:
    """None if nothing says at what intensity the runs were made."""
    own = [_point(each.gauge_mm_h, each.intensity, 1.0) for each in found if each.intensity]
    points = own or [
        _point(each.gauge_mm, each.amount, each.mm_h / each.reference_mm)
        for each in found
        if each.mm_h
    ]
    if not (points := [point for point in points if point.reading > 0]):
        return None
    resolution = influences.intensity_resolution_mm_h
    # An assumed zero is no surer than one indication.
    u_zero = resolution / math.sqrt(12) if own else min(point.u_own for point in points)
    for degree in _degrees(influences.plan.curve_degree, points):
        curve = _fit(points, degree, u_zero, 0.0)
        if _passes(curve):
            break
    model_term = 0.0
    while not _passes(curve):
        model_term = max(_MODEL_TERM_GROWTH * model_term, min(p.u_own for p in points) / 10)
        curve = _fit(points, degree, u_zero, model_term)
    return IntensityCurve(points, curve, not own, model_term, resolution)


def _degrees(asked: int | None, points: Sequence[CurvePoint]) -> range:
    """The degrees to try in turn. A requested degree is lowered if there are too few points."""
    most = len({point.reading for point in points})
    return range(min(asked or 1, most), min(asked or 2, most) + 1)


def _point(reading: float, budget: Budget, scale: float) -> CurvePoint:
    """`scale` turns the reading and the budget into mm/h."""
    own = math.hypot(*(line.contribution for line in budget.lines if line.name in _OWN))
    own = max(own, _LEAST_OWN_SHARE * budget.u)
    common = math.sqrt(max(budget.u**2 - own**2, 0.0))
    dof = budget.dof or math.inf
    return CurvePoint(scale * reading, scale * budget.value, scale * own, scale * common, dof)


def _fit(points: Sequence[CurvePoint], degree: int, u_zero: float, model_term: float) -> Curve:
    readings, errors, own, common, _ = zip(*points, strict=True)
    return fit_curve(
        readings,
        errors,
        own,
        degree=degree,
        through_zero=True,
        u_reference=common,
        model_term=model_term,
        u_zero=math.hypot(u_zero, model_term),
    )


def _passes(curve: Curve) -> bool:
    return curve.test is None or curve.test.passes_95
