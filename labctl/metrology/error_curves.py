"""Fits or interpolates calibration points, to give the error and its uncertainty at any reading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.metrology.arrays import Floats, finite_column, uncertainty_column
from labctl.metrology.curve_formulas import Formula, error_formula, uncertainty_formula
from labctl.metrology.curve_simulation import UncertainPoints, with_simulated_covariance
from labctl.metrology.curves import Curve, fit_curve

DEFAULT_TRIALS = 100_000
_READINGS_TRACED = 201


class CalibrationPoints(NamedTuple):
    """Errors against indications, with standard uncertainties.

    Of the errors' parts, `u` is independent from point to point and `u_reference` fully correlated.
    """

    indication: ArrayLike
    error: ArrayLike
    u: ArrayLike | None = None
    u_reference: ArrayLike | None = None
    u_indication: ArrayLike | None = None
    indication_unit: str = ""
    error_unit: str = ""


class CurvePoint(NamedTuple):
    reading: float
    error: float
    u: float
    extrapolated: bool = False


class Formulas(NamedTuple):
    """The formulas for the error and for its u.

    `stray` is the largest fraction by which the formula for u misses the calculated u.
    """

    error: Formula
    u: Formula
    stray: float


@dataclass(frozen=True)
class ErrorCurve:
    """The error `at` the readings asked for, and a `trace` of it over the range.

    An interpolation has neither `curve` nor `formulas`. With `trials`, u is by Monte Carlo.
    """

    points: CalibrationPoints
    at: tuple[CurvePoint, ...]
    trace: tuple[CurvePoint, ...]
    warnings: tuple[str, ...]
    curve: Curve | None = None
    formulas: Formulas | None = None
    trials: int = 0


def fit_errors(
    points: CalibrationPoints,
    at: Sequence[float] = (),
    *,
    degree: int = 1,
    through_zero: bool = False,
    model_term: float = 0.0,
    u_zero: float = 0.0,
    trials: int | None = None,
    seed: int = 0,
) -> ErrorCurve:
    """Fit a polynomial, test it, and state E(R) and u(R).

    Monte Carlo runs if `trials` are asked for, and by default if the indications are uncertain.
    """
    curve = fit_curve(
        points.indication,
        points.error,
        points.u,
        degree=degree,
        through_zero=through_zero,
        u_reference=points.u_reference,
        model_term=model_term,
        u_zero=u_zero,
    )
    if trials is None:
        trials = 0 if points.u_indication is None else DEFAULT_TRIALS
    if trials:
        curve = with_simulated_covariance(curve, _uncertain(points, model_term), trials, seed)
    low, high = curve.basis.low, curve.basis.high
    count = _READINGS_TRACED
    readings = np.append(np.linspace(low, high, count), finite_column(at, "a reading"))
    with np.errstate(over="ignore", invalid="ignore"):
        errors = finite_column(curve.value(readings), "the curve at a reading so far outside it")
    u = curve.u(readings)
    found = _curve_points(readings, errors, u, low, high)
    warnings = (*_fit_warnings(curve, points, trials), *_extrapolations(found, low, high))
    formulas = Formulas(error_formula(curve), *uncertainty_formula(readings[:count], u[:count]))
    return ErrorCurve(points, found[count:], found[:count], warnings, curve, formulas, trials)


def interpolate_errors(points: CalibrationPoints, at: Sequence[float] = ()) -> ErrorCurve:
    """Interpolate E and u linearly between neighbouring points (cg-18, C2.1)."""
    if points.u is None:
        raise InputError("interpolation needs the points' u")
    x = finite_column(points.indication, "the indication")
    if x.size < 2 or np.unique(x).size < x.size:
        raise InputError("interpolation needs at least 2 points, each at another indication")
    order = np.argsort(x)
    errors = finite_column(points.error, "the error", x.size)[order]
    x, u = x[order], total_u(points)[order]

    readings = np.append(x, finite_column(at, "a reading"))
    upper = np.clip(np.searchsorted(x, readings), 1, x.size - 1)
    lower = upper - 1
    part = (readings - x[lower]) / (x[upper] - x[lower])
    found = _curve_points(
        readings,
        (1 - part) * errors[lower] + part * errors[upper],
        np.abs(1 - part) * u[lower] + np.abs(part) * u[upper],  # grows beyond the ends
        x[0],
        x[-1],
    )
    warnings = tuple(_extrapolations(found, x[0], x[-1]))
    if points.u_indication is not None:
        warnings += ("Interpolation leaves out the uncertainty of the indications.",)
    return ErrorCurve(points, found[x.size :], found[: x.size], warnings)


def total_u(points: CalibrationPoints) -> Floats:
    """Each error's standard uncertainty, with its correlated part; zero if none is known."""
    return np.hypot(_or_zero(points, points.u, "u"), _or_zero(points, points.u_reference, "u"))


def _or_zero(points: CalibrationPoints, column: ArrayLike | None, name: str) -> Floats:
    return uncertainty_column(0 if column is None else column, name, np.size(points.indication))


def _uncertain(points: CalibrationPoints, model_term: float) -> UncertainPoints:
    if points.u is None:
        raise InputError("Monte Carlo through the fit needs the points' u")
    indication = np.asarray(points.indication, dtype=float)
    return UncertainPoints(
        indication,
        finite_column(points.error, "the error", indication.size),
        np.hypot(_or_zero(points, points.u, "u"), model_term),
        _or_zero(points, points.u_reference, "u_reference"),
        _or_zero(points, points.u_indication, "u_indication"),
    )


def _curve_points(
    readings: Floats, errors: Floats, u: Floats, low: float, high: float
) -> tuple[CurvePoint, ...]:
    rows = zip(readings.tolist(), errors.tolist(), u.tolist(), strict=True)
    return tuple(CurvePoint(*row, extrapolated=not low <= row[0] <= high) for row in rows)


def _extrapolations(found: Sequence[CurvePoint], low: float, high: float) -> Iterator[str]:
    for point in found:
        if point.extrapolated:
            yield (
                f"The reading {point.reading:.12g} lies outside the calibrated range, {low:.12g} "
                f"to {high:.12g}: its error is extrapolated, and nothing measured supports it."
            )


def _fit_warnings(curve: Curve, points: CalibrationPoints, trials: int) -> Iterator[str]:
    test, size = curve.test, curve.residuals.size
    if test and not test.passes_95:
        yield (
            f"The curve does not fit: χ² = {test.value:.4g} fails the 95 % test "
            f"({test.limit_95:.4g}) and cg-18's χ² ≤ ν ({test.dof}), so its u is too small. "
            "Raise the degree or give a model term."
        )
    elif test and not test.passes_cg18:
        yield (
            f"χ² = {test.value:.4g} fails cg-18's χ² ≤ ν ({test.dof}), though it passes the "
            f"95 % test ({test.limit_95:.4g})."
        )
    if not curve.dof:
        yield "The curve passes through every point, so nothing tests it."
    elif curve.basis.size > size / 2:
        yield f"cg-18 wants two points for each parameter: {2 * curve.basis.size}, not {size}."
    if curve.basis.through_zero and not curve.u_zero:
        yield (
            "The zero is taken as exact, which understates u at small readings. Give it the "
            "uncertainty of one indication with --u-zero."
        )
    if points.u_indication is not None and not trials:
        yield "Without Monte Carlo, u leaves out the uncertainty of the indications."
