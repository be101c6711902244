"""Which calibration point a plotted marker stands for, so that a click can lead there."""

from typing import Any

from labctl.results import Figure, Result, Series


def linked_figure(figure: Figure, result: Result, session: str) -> dict[str, Any]:
    """The figure as plain data, with `links` beside each series that has one marker a point."""
    links = [f"/sessions/{session}/points/{n}" for n in range(1, len(result.points) + 1)]
    return figure.model_dump() | {
        "series": [
            series.model_dump() | {"links": links if _plots_the_points(series, result) else None}
            for series in figure.series
        ]
    }


def _plots_the_points(series: Series, result: Result) -> bool:
    """Only the very same numbers prove it; a wrong link would be worse than none."""
    rows = result.tables[0].rows
    columns = (tuple(row.get(column.key) for row in rows) for column in result.tables[0].columns)
    return series.kind == "points" and len(rows) == len(result.points) and series.y in columns
