"""Summarises corrected field data: the count of rows, the total, and a plot."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from labctl.field.series import CorrectedSeries
from labctl.metrology.arrays import Floats
from labctl.reports.summary import MOST_POINTS_PLOTTED, Summary, coverage, terms_table
from labctl.results import Column, Figure, Series, Table
from labctl.uncertainty import statement


def field_summary(series: CorrectedSeries) -> Summary:
    counts = {flag: int(np.count_nonzero(marks)) for flag, marks in series.flags.items()}
    total = series.total
    return Summary(
        tables=(_rows_table(series, counts), *([terms_table(total)] if total else [])),
        statements=tuple(_statements(series)),
        figure=_figure(series),
        values={
            "rows": series.readings.size,
            "total_mm": total.value if total else None,
            "U_total_mm": total.U if total else None,
            "uncorrected_total_mm": series.uncorrected_total_mm,
            "flags": counts,
            "session": series.session,
            "simulated": series.simulated,
            "note": series.note,
            **({} if series.tips is None else {"tips": series.tips}),
            **series.read,
        },
        warnings=series.warnings,
    )


def _rows_table(series: CorrectedSeries, counts: dict[str, int]) -> Table:
    rows = {"in all": series.readings.size}
    rows |= {f"flagged {flag}": count for flag, count in counts.items() if count}
    return Table(
        key="rows",
        title="Rows",
        columns=(Column(key="which", heading="Which"), Column(key="count", heading="Count")),
        rows=tuple({"which": which, "count": count} for which, count in rows.items()),
    )


def _statements(series: CorrectedSeries) -> Iterator[str]:
    yield f"Calibration: {series.session}{' (SIMULATED)' if series.simulated else ''}"
    if total := series.total:
        tips = "" if series.tips is None else f", in {series.tips} tips of {series.mm_per_tip:g} mm"
        yield f"As recorded: {series.uncorrected_total_mm:z.2f} mm{tips}"
        yield f"Corrected: {statement(total.value, total.U, 'mm')} ({coverage(total)})"
    else:
        yield "No total: no column shows a steady step of time. Give it with --interval."
    yield series.note


def _figure(series: CorrectedSeries) -> Figure:
    y_labels = {"level": "Level (mm)", "intensity": "Intensity (mm/h)"}
    recorded: dict[int, float] = {}
    corrected: dict[int, float] = {}
    for start, lines in _stretches(series):
        for points, values in zip((recorded, corrected), lines, strict=True):
            rows = np.flatnonzero(~np.isnan(values))
            # A long series is drawn by the least and greatest of each stretch, to keep its peaks.
            if rows.size and series.readings.size > MOST_POINTS_PLOTTED:
                rows = np.unique([np.nanargmin(values), np.nanargmax(values)])
            points.update(zip((start + rows).tolist(), values[rows].tolist(), strict=True))
    # Against its rows, a record with a row for each tip would be a straight line.
    times = series.times_s
    start_s = 0.0 if times is None else np.fmin.reduce(times)

    def line(label: str, kind: Literal["line", "limit"], points: dict[int, float]) -> Series:
        rows, y = np.array(list(points)), np.array(list(points.values()))
        x = rows + 1.0 if times is None else (times[rows] - start_s) / 3600
        known = ~np.isnan(x)
        return Series(label=label, kind=kind, x=x[known].tolist(), y=y[known].tolist())

    return Figure(
        key="field",
        title="Field readings and their correction",
        x_label="Row" if times is None else "Time since the first row (h)",
        y_label=y_labels.get(series.kind, "Accumulated amount (mm)"),
        # Dashed and on top, since a good gauge's two lines all but coincide.
        series=(line("Corrected", "line", corrected), line("As recorded", "limit", recorded)),
    )


def _stretches(series: CorrectedSeries) -> Iterator[tuple[int, Floats]]:
    """Where each starts, and its two lines: as recorded, and corrected."""
    size = series.readings.size
    length = math.ceil(2 * size / MOST_POINTS_PLOTTED) if size > MOST_POINTS_PLOTTED else size
    so_far = np.zeros((2, 1))
    for start in range(0, size, length):
        rows = slice(start, start + length)
        part = series.part(rows)
        recorded = series.readings[rows] if part.tips is None else part.tips * series.mm_per_tip
        lines = np.array([recorded, part.values])
        if series.kind in ("amount", "tips"):
            if "emptied" in series.flags:
                lines[:, series.flags["emptied"][rows]] = 0
            lines = so_far + np.nancumsum(lines, axis=1)
            so_far = lines[:, -1:]
        yield start, lines
