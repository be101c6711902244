"""Corrected field data, as a count of its rows, its total and a plot."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np

from labctl.metrology.arrays import Floats
from labctl.metrology.field import LEFT_OUT_OF_U, CorrectedSeries
from labctl.reports.summary import MOST_POINTS_PLOTTED, Summary, coverage, terms_table
from labctl.results import Column, Figure, Series, Table
from labctl.uncertainty import statement


def field_summary(series: CorrectedSeries) -> Summary:
    counts = {flag: int(marks.sum()) for flag, marks in series.flags.items()}
    total = series.total
    return Summary(
        tables=(_rows_table(series, counts), *([terms_table(total)] if total else [])),
        statements=tuple(_statements(series)),
        figure=_figure(series),
        values={
            "rows": series.values.size,
            "total_mm": total.value if total else None,
            "U_total_mm": total.U if total else None,
            "uncorrected_total_mm": series.uncorrected_total_mm,
            "flags": counts,
            "session": series.session,
            "simulated": series.simulated,
            "note": LEFT_OUT_OF_U,
        },
        warnings=series.warnings,
    )


def _rows_table(series: CorrectedSeries, counts: dict[str, int]) -> Table:
    rows = {"in all": series.values.size}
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
        yield f"As recorded: {series.uncorrected_total_mm:z.2f} mm"
        yield f"Corrected: {statement(total.value, total.U, 'mm')} ({coverage(total)})"
    else:
        yield "No total: no column shows a steady step of time. Give it with --interval."
    yield LEFT_OUT_OF_U


def _figure(series: CorrectedSeries) -> Figure:
    if series.kind == "amount":
        counted = np.where(series.flags["missing"] | series.flags["emptied"], 0, 1.0)
        recorded, corrected = (
            np.nancumsum(counted * each) for each in (series.readings, series.values)
        )
        y_label = "Accumulated amount (mm)"
    else:
        recorded, corrected = series.readings, series.values
        y_label = "Level (mm)" if series.kind == "level" else "Intensity (mm/h)"
    return Figure(
        key="field",
        title="Field readings and their correction",
        x_label="Row",
        y_label=y_label,
        # Dashed and on top, since a good gauge's two lines all but coincide.
        series=(_line("Corrected", "line", corrected), _line("As recorded", "limit", recorded)),
    )


def _line(label: str, kind: Literal["line", "limit"], values: Floats) -> Series:
    """A long series is drawn by the least and greatest of each stretch, which keeps its peaks."""
    rows = np.flatnonzero(~np.isnan(values))
    if rows.size > MOST_POINTS_PLOTTED:
        stretches = np.array_split(rows, math.ceil(MOST_POINTS_PLOTTED / 2))
        ends = [each[[values[each].argmin(), values[each].argmax()]] for each in stretches]
        rows = np.unique(ends)
    return Series(
        label=label, kind=kind, x=tuple((rows + 1).tolist()), y=tuple(values[rows].tolist())
    )
