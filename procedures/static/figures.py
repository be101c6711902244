"""The plots of a static result."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from labctl.metrology import mass_text
from labctl.results import Figure, Series
from procedures.static.findings import Eccentricity, Findings, LoadResult, Reversibility
from procedures.static.regression import Regression

_CURVE_POINTS = 61


def figures(findings: Findings, regression: Regression) -> tuple[Figure, ...]:
    found = [_error(findings, regression), _relative_error(findings)]
    found.append(_correction(findings, regression))
    if findings.eccentricity:
        found.append(_eccentricity(findings.eccentricity))
    if findings.reversibility:
        found.append(_reversibility(findings.reversibility))
    # The published case is a third of the top load.
    shown = min(
        findings.loads, key=lambda load: abs(load.nominal_g - findings.loads[-1].nominal_g / 3)
    )
    return (*found, *_histogram(shown))


def _series(
    label: str,
    kind: Any,
    x: Iterable[float],
    y: Iterable[float],
    spread: Iterable[float] | None = None,
) -> Series:
    bars = None if spread is None else tuple(spread)
    return Series(label=label, kind=kind, x=tuple(x), y=tuple(y), spread=bars)


def _error(findings: Findings, regression: Regression) -> Figure:
    grams = np.linspace(0, max(regression.indications_g), _CURVE_POINTS)
    fitted, errors = regression.line.value(grams), [load.error for load in findings.loads]
    return Figure(
        key="error",
        title="Error of indication",
        x_label="Net indication / kg",
        y_label="Error / g",
        series=(
            _series(
                "U of the line",
                "band",
                grams / 1000,
                fitted,
                regression.k * regression.line.u(grams),
            ),
            _series("Fitted line", "line", grams / 1000, fitted),
            _series(
                "Error ± U",
                "points",
                (indication_g / 1000 for indication_g in regression.indications_g),
                (error.value for error in errors),
                (error.U for error in errors),
            ),
        ),
    )


def _relative_error(findings: Findings) -> Figure:
    loads = [load for load in findings.loads if load.nominal_g]
    points = _series(
        "Relative error ± U",
        "points",
        range(len(loads)),
        (100 * load.error.value / load.reference_g for load in loads),
        (100 * load.error.U / load.reference_g for load in loads),
    )
    return Figure(
        key="relative_error",
        title="Relative error of indication",
        x_label="Load",
        y_label="Relative error / %",
        series=(points,),
        x_ticks=tuple(mass_text(load.nominal_g) for load in loads),
        on_certificate=False,
    )


def _correction(findings: Findings, regression: Regression) -> Figure:
    offset_mm, coefficient = regression.correction.coefficients
    ends_mm = (0.0, max(regression.readings_mm))
    return Figure(
        key="correction",
        title="Correction from reading to rainfall",
        x_label="Net reading / mm",
        y_label="Correction / mm",
        series=(
            _series(
                "Fitted line",
                "line",
                ends_mm,
                (offset_mm + (coefficient - 1) * end for end in ends_mm),
            ),
            _series(
                "Correction ± U",
                "points",
                regression.readings_mm,
                (load.rain.value - load.reading_mm for load in findings.loads),
                (load.stated_U_rain_mm for load in findings.loads),
            ),
        ),
    )


def _eccentricity(eccentricity: Eccentricity) -> Figure:
    differences_g = eccentricity.differences_g
    return Figure(
        key="eccentricity",
        title=f"Eccentricity at {mass_text(eccentricity.load_g)}",
        x_label="Position of the load",
        y_label="Indication less that at the centre / g",
        series=(_series("Difference", "bars", range(len(differences_g)), differences_g.values()),),
        x_ticks=tuple(differences_g),
        on_certificate=False,
    )


def _reversibility(reversibility: Reversibility) -> Figure:
    ways = (("Rising", reversibility.rising_g), ("Falling", reversibility.falling_g))
    return Figure(
        key="reversibility",
        title="Reversibility",
        x_label="Load / kg",
        y_label="Indication less nominal load / g",
        series=tuple(
            _series(
                label, "line", (load / 1000 for load in way), (way[load] - load for load in way)
            )
            for label, way in ways
        ),
        on_certificate=False,
    )


def _histogram(load: LoadResult) -> Iterator[Figure]:
    rain = load.rain
    if (run := rain.monte_carlo) is None:
        return
    centres = [(low + high) / 2 for low, high in pairwise(run.histogram.edges)]
    peak = 1 / (rain.u * math.sqrt(2 * math.pi))
    gauss = [peak * math.exp(-(((x - rain.value) / rain.u) ** 2) / 2) for x in centres]
    top = max(peak, *run.histogram.density)
    yield Figure(
        key="distribution",
        title=f"Distribution of the rainfall at {mass_text(load.nominal_g)}",
        x_label="Rainfall / mm",
        y_label="Probability density / mm⁻¹",
        series=(
            _series("Monte Carlo", "bars", centres, run.histogram.density),
            _series("Normal, with the GUM's u", "line", centres, gauss),
            _series(
                "Monte Carlo interval",
                "limit",
                (run.low, run.low, run.high, run.high),
                (0, top, top, 0),
            ),
        ),
        on_certificate=False,
    )
