"""Presents a rim's diameter as tables and a plot of its form."""

import math

from labctl.metrology.circles import Circle
from labctl.metrology.rim import Rim
from labctl.reports.summary import MOST_POINTS_PLOTTED, Summary, coverage, terms_table
from labctl.results import Column, Figure, Series, Table
from labctl.uncertainty import statement

_MOST_SERIES_NAMED = 6


def rim_summary(rim: Rim) -> Summary:
    series = _series_table(rim)
    return Summary(
        tables=(series, terms_table(rim.budget)),
        statements=(
            f"Diameter: {statement(rim.diameter_mm, rim.U_mm, 'mm')} ({coverage(rim.budget)})",
            f"Area: {statement(rim.area_cm2, rim.U_area_cm2, 'cm²')}",
            f"Roundness: {rim.roundness_mm:.4f} mm",
        ),
        figure=_figure(rim),
        values={
            "diameter_mm": rim.diameter_mm,
            "u_mm": rim.u_mm,
            "U_mm": rim.U_mm,
            "k": rim.budget.k,
            "dof": rim.budget.dof,
            "roundness_mm": rim.roundness_mm,
            "area_cm2": rim.area_cm2,
            "U_area_cm2": rim.U_area_cm2,
            "series": [
                row | {"centre_mm": circle.centre.tolist(), "normal": circle.normal.tolist()}
                for row, circle in zip(series.rows, rim.circles.values(), strict=True)
            ],
            "budget": [line.model_dump() for line in rim.budget.lines],
        },
        warnings=rim.warnings,
    )


def _series_table(rim: Rim) -> Table:
    return Table(
        key="series",
        title="Least-squares circles",
        columns=(
            Column(key="series", heading="Series"),
            Column(key="points", heading="Points"),
            Column(key="diameter_mm", heading="Diameter", unit="mm", decimals=4),
            Column(key="roundness_mm", heading="Roundness", unit="mm", decimals=4),
            Column(key="arc_deg", heading="Arc", unit="°", decimals=0),
            Column(key="tilt_deg", heading="Tilt", unit="°", decimals=2),
        ),
        rows=tuple(
            {
                "series": label,
                "points": circle.deviations.size,
                "diameter_mm": circle.diameter,
                "roundness_mm": circle.roundness,
                "arc_deg": circle.arc_deg,
                "tilt_deg": circle.tilt_deg,
            }
            for label, circle in rim.circles.items()
        ),
    )


def _figure(rim: Rim) -> Figure:
    named = 1 < len(rim.circles) <= _MOST_SERIES_NAMED
    every = math.ceil(
        sum(each.deviations.size for each in rim.circles.values()) / MOST_POINTS_PLOTTED
    )

    def form(label: str, circle: Circle) -> Series:
        return Series(
            label=f"Series {label}" if named else "Points",
            kind="points",
            x=tuple(circle.angles_deg[::every].tolist()),
            y=tuple((1000 * circle.deviations[::every]).tolist()),
        )

    return Figure(
        key="rim",
        title=f"Form of the rim; diameter {statement(rim.diameter_mm, rim.U_mm, 'mm')}",
        x_label="Angle (°)",
        y_label="Distance outside the fitted circle (µm)",
        series=tuple(form(label, circle) for label, circle in rim.circles.items()),
    )
