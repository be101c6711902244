"""Presents an error curve as tables, its two formulas and a plot."""

import math
from collections.abc import Iterator

import numpy as np

from labctl.metrology.curves import Curve
from labctl.metrology.error_curves import ErrorCurve, total_u
from labctl.reports.summary import MOST_POINTS_PLOTTED, Summary, labelled
from labctl.results import Column, Figure, Series, Table

_MOST_POINTS_LISTED = 100


def curve_summary(found: ErrorCurve) -> Summary:
    tables = []
    if np.size(found.points.indication) <= _MOST_POINTS_LISTED:
        tables.append(_points_table(found))
    if found.curve:
        tables.append(_coefficients_table(found.curve))
    if found.at:
        tables.append(_readings_table(found))
    return Summary(
        tables=tuple(tables),
        statements=tuple(_statements(found)),
        figure=_figure(found),
        values=_values(found),
        warnings=found.warnings,
    )


def _values(found: ErrorCurve) -> dict[str, object]:
    curve, formulas = found.curve, found.formulas
    test = curve.test if curve else None
    return {
        "coefficients": curve.coefficients if curve else None,
        "covariance": curve.covariance if curve else None,
        "chi2": curve.chi2 if curve else None,
        "dof": curve.dof if curve else None,
        "passes_95": test.passes_95 if test else None,
        "passes_cg18": test.passes_cg18 if test else None,
        "at": [point._asdict() for point in found.at],
        "range": [found.trace[0].reading, found.trace[-1].reading],
        "indication_unit": found.points.indication_unit,
        "error_unit": found.points.error_unit,
        "trials": found.trials,
        "formulas": formulas
        and {
            "error": str(formulas.error),
            "u": str(formulas.u),
            "u_coefficients": formulas.u.coefficients,
            "u_origin": formulas.u.origin,
            "u_stray": formulas.stray,
        },
    }


def _statements(found: ErrorCurve) -> Iterator[str]:
    low, high = found.trace[0].reading, found.trace[-1].reading
    extent = f"For R from {low:.12g} to {high:.12g} {found.points.indication_unit}".rstrip()
    if not found.curve or not found.formulas:
        yield f"{extent}, E and u are interpolated linearly between the points."
        return
    yield from _verdicts(found.curve)
    unit = found.points.error_unit
    yield f"{extent}, in {unit}:" if unit else f"{extent}:"
    yield f"  E(R) = {found.formulas.error}"
    yield f"  u(R) = {found.formulas.u}"
    method = f"{found.trials} Monte Carlo trials" if found.trials else "the covariance"
    yield f"u(R) strays by up to {100 * found.formulas.stray:.1f} % from the u of {method}."
    yield "u is the curve's standard uncertainty. That of a later reading comes on top."


def _verdicts(curve: Curve) -> Iterator[str]:
    def verdict(passes: bool) -> str:
        return "passes" if passes else "fails"

    if test := curve.test:
        yield (
            f"χ² = {test.value:.4g} at ν = {test.dof}: {verdict(test.passes_95)} the 95 % test "
            f"(χ² ≤ {test.limit_95:.4g}), {verdict(test.passes_cg18)} cg-18's χ² ≤ ν."
        )
    elif curve.chi2 is None:
        yield f"Ordinary least squares at ν = {curve.dof}: the residuals give u, and no χ²."


def _points_table(found: ErrorCurve) -> Table:
    points, unit = found.points, found.points.error_unit
    data = {"indication": points.indication, "error": points.error}
    columns = [
        Column(key="indication", heading="Indication", unit=found.points.indication_unit),
        Column(key="error", heading="Error", unit=unit, uncertainty="u"),
    ]
    if points.u is not None:
        data["u"] = total_u(points)
        columns.append(Column(key="u", heading="u", unit=unit, uncertainty="u"))
    if found.curve:
        data["residual"] = found.curve.residuals
        columns.append(Column(key="residual", heading="Residual", unit=unit, uncertainty="u"))
    lists = [np.asarray(column).tolist() for column in data.values()]
    rows = [dict(zip(data, row, strict=True)) for row in zip(*lists, strict=True)]
    return Table(key="points", title="Points", columns=tuple(columns), rows=tuple(rows))


def _coefficients_table(curve: Curve) -> Table:
    coefficients, covariance = curve.about(0.0)
    return Table(
        key="coefficients",
        title="Coefficients",
        columns=(
            Column(key="power", heading="Power of R"),
            Column(key="value", heading="Value"),
            Column(key="u", heading="u"),
        ),
        rows=tuple(
            {"power": power, "value": value, "u": math.sqrt(covariance[power][power])}
            for power, value in enumerate(coefficients)
        ),
    )


def _readings_table(found: ErrorCurve) -> Table:
    return Table(
        key="at",
        title="At the readings asked for",
        columns=(
            Column(key="reading", heading="Reading", unit=found.points.indication_unit),
            Column(key="error", heading="Error", unit=found.points.error_unit, uncertainty="u"),
            Column(key="u", heading="u", unit=found.points.error_unit, uncertainty="u"),
            Column(key="extrapolated", heading="Extrapolated"),
        ),
        rows=tuple(point._asdict() for point in found.at),
    )


def _figure(found: ErrorCurve) -> Figure:
    points = found.points
    every = math.ceil(np.size(points.indication) / MOST_POINTS_PLOTTED)
    x, y, bars = (
        tuple(np.asarray(column)[::every].tolist())
        for column in (points.indication, points.error, 2 * total_u(points))
    )
    trace = found.trace[:: math.ceil(len(found.trace) / MOST_POINTS_PLOTTED)]
    readings, errors, u, _ = zip(*trace, strict=True)
    name = f"Curve of degree {found.curve.basis.degree}" if found.curve else "Interpolation"
    series = [
        Series(label="Points ± 2u", kind="points", x=x, y=y, spread=bars)
        if any(bars)
        else Series(label="Points", kind="points", x=x, y=y),
        Series(label=f"{name} ± 2u", kind="line", x=readings, y=errors),
        Series(
            label=f"{name} ± 2u",
            kind="band",
            x=readings,
            y=errors,
            spread=tuple(2 * each for each in u),
        ),
    ]
    return Figure(
        key="curve",
        title="Error of indication",
        x_label=labelled("Indication", found.points.indication_unit),
        y_label=labelled("Error", found.points.error_unit),
        series=tuple(series),
    )
