"""Draws a described figure with Matplotlib."""

import io
import textwrap
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import ScalarFormatter

from labctl.errors import InputError
from labctl.results import Figure, Series

# Okabe and Ito's colours, which also differ for those who cannot tell red from green.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MARKERS = "osD^vP"
_DASHES = ((5, 3), (1.5, 2), (6, 2, 1.5, 2))
_GREY = "#555555"
_FORMATS = ("png", "svg", "pdf")
_SIZE_INCHES = (7.0, 4.0)
_MOST_LEVEL_TICKS = 7
_FOOTNOTE_CHARACTERS = 115
_CHARACTERS_PER_INCH = 15


class _TickLabels(ScalarFormatter):
    """Formats tick labels with the chosen decimal mark.

    Matplotlib's own way to a decimal comma sets the locale of the whole process.
    """

    def __init__(self, decimal_mark: str) -> None:
        super().__init__()
        self._decimal_mark = decimal_mark

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(".", self._decimal_mark)


def plot_format(path: Path) -> str:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    return kind


def save_figure(figure: Figure, path: Path, *, simulated: bool = False, footnote: str = "") -> None:
    kind = plot_format(path)
    path.write_bytes(render_figure(figure, kind, simulated=simulated, footnote=footnote))


def render_figure(
    figure: Figure,
    kind: str,
    *,
    simulated: bool = False,
    footnote: str = "",
    titled: bool = True,
    size_inches: tuple[float, float] = _SIZE_INCHES,
    decimal_mark: str = ".",
) -> bytes:
    # Labels hold users' text, in which a dollar sign is a dollar sign.
    with rc_context({"text.parse_math": False, "font.size": 9, "axes.formatter.useoffset": False}):
        canvas = Canvas(figsize=size_inches, layout="constrained")
        axes = canvas.add_subplot()
        _draw_all(canvas, axes, figure)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(_TickLabels(decimal_mark))
        _dress(axes, figure)
        if titled:
            axes.set_title(figure.title, loc="left", fontweight="bold", wrap=True)
        if footnote:
            axes.annotate(
                textwrap.fill(footnote, _FOOTNOTE_CHARACTERS),
                (0.5, 0),
                (0, -4),
                xycoords=axes.xaxis.label,
                textcoords="offset points",
                ha="center",
                va="top",
                fontsize=7,
                color=_GREY,
            )
        if simulated:
            style = {"fontsize": 34, "alpha": 0.1, "ha": "center", "va": "center", "rotation": 15}
            axes.text(0.5, 0.5, "SIMULATED", style, transform=axes.transAxes, fontweight="bold")
        buffer = io.BytesIO()
        canvas.savefig(buffer, format=kind, dpi=160)
    return buffer.getvalue()


def _draw_all(canvas: Canvas, axes: Axes, figure: Figure) -> None:
    """Series with one label share a look and a place in the legend."""
    looks, dashes = cycle(range(len(COLOURS))), cycle(range(len(_DASHES)))
    look_of: dict[str, int] = {}
    artists = {}
    for series in figure.series:
        if series.label not in look_of:
            look_of[series.label] = next(dashes if series.kind == "limit" else looks)
        artist = _draw(axes, series, look_of[series.label])
        if series.label:
            artists[series.label] = artist
    if len(artists) > 1 or any(series.spread for series in figure.series):
        _add_legend(canvas, artists)


def _add_legend(canvas: Canvas, artists: dict[str, Any]) -> None:
    """In as many columns as fit the width."""
    characters = int(canvas.get_figwidth() * _CHARACTERS_PER_INCH)
    labels = [textwrap.fill(label, characters) for label in artists]
    for columns in (3, 2, 1):
        legend = canvas.legend(
            artists.values(), labels, loc="outside lower center", ncols=columns, frameon=False
        )
        if columns == 1 or legend.get_window_extent().width <= canvas.bbox.width:
            return
        legend.remove()


def _draw(axes: Axes, series: Series, look: int) -> Any:
    x, y, colour = np.array(series.x), np.array(series.y), COLOURS[look]
    match series.kind:
        case "points":
            size = 4.5 if len(x) < 60 else 2
            return axes.errorbar(
                x, y, series.spread, fmt=_MARKERS[look], ms=size, capsize=2.5, lw=1, color=colour
            )
        case "line":
            return axes.plot(x, y, color=colour, linewidth=1.4)[0]
        case "limit":
            return axes.plot(x, y, color=_GREY, linewidth=1, dashes=_DASHES[look])[0]
        case "band":
            spread = np.array(series.spread or 0.0)
            return axes.fill_between(x, y - spread, y + spread, color=colour, alpha=0.15, lw=0)
        case "bars":
            width = float(np.min(np.diff(np.sort(x)))) if len(x) > 1 else 1.0
            return axes.bar(x, y, width * (1 if len(x) > 20 else 0.7), color=colour, alpha=0.6)


def _dress(axes: Axes, figure: Figure) -> None:
    axes.set_xlabel(figure.x_label)
    axes.set_ylabel(figure.y_label)
    axes.grid(color="#e4e4e4", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if axes.get_ylim()[0] < 0 < axes.get_ylim()[1]:
        axes.axhline(0, color="#999999", linewidth=0.8, zorder=1)
    if figure.x_ticks:
        axes.set_xticks(range(len(figure.x_ticks)), figure.x_ticks)
        if len(figure.x_ticks) > _MOST_LEVEL_TICKS:
            for label in axes.get_xticklabels():
                label.set(rotation=60, ha="right", rotation_mode="anchor")
