"""Corrects a tipping bucket's field data: gives each tip the depth for its intensity."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labctl.field.counts import Counted, Pace, from_amounts, from_running_count, pace
from labctl.field.series import (
    COVERAGE_FACTOR,
    CorrectedRows,
    CorrectedSeries,
    flag_warnings,
    missing_rows,
    powers,
    total_budget,
    u_calibration,
)
from labctl.metrology.arrays import Floats, Marks, Rows, marks_at
from labctl.results import Correction
from labctl.uncertainty import normal, rectangular, triangular

_FARTHEST = 2  # times the top of the calibrated range; no line is followed beyond
_MOST_LOST_S = 0.5  # at a tip, where it was not measured. Duchon and others (2014) found 0.45 s
_UNEVEN_S = 600  # over a row this long, tips may have come twice as fast as their mean
_UNTIMED_MM_H = 50.0
_LEFT_OUT_OF_U = (
    "U covers the calibration, what is not known of each tip's intensity, and the water in the "
    "bucket at either end. It leaves out wind, wetting, evaporation, and a gauge that is not level."
)


class SingleTips(NamedTuple):
    """How single tips differ from the mean tip, as fractions of it.

    `scatter` is the standard deviation of the tips on one side, and `imbalance` is how far one side
    lies from the mean.
    """

    scatter: float = 0.0
    imbalance: float = 0.0


@dataclass(frozen=True, eq=False)
class _TippedRows:
    """The figures of the `rows` that have tips. All others are dry, or missing."""

    missing: Marks
    rows: Rows
    figures: tuple[Floats, ...]

    def __call__(self, part: slice) -> CorrectedRows:
        start, stop, _ = part.indices(self.missing.size)
        within = slice(*np.searchsorted(self.rows, [start, stop]))
        columns = [np.where(self.missing[part], math.nan, 0.0) for _ in self.figures]
        for column, figures in zip(columns, self.figures, strict=True):
            column[self.rows[within] - start] = figures[within]
        return CorrectedRows(*columns)


def correct_tips(
    counts: ArrayLike,
    correction: Correction,
    *,
    running: bool = True,
    times_s: Floats | None = None,
    interval_s: float | None = None,
    single: SingleTips | None = None,
) -> CorrectedSeries:
    """The depth in each row, from a `running` count or else from the tips of each row's interval.

    Rows are `interval_s` apart, or else at `times_s`. For tips by the interval both may be given,
    since dry rows are often left out. NaN is a missing count, or an unknown time.
    """
    given = np.asarray(counts, dtype=float)
    missing = missing_rows(given)
    counted = from_running_count(given, times_s) if running else from_amounts(given)
    rows, tips, _ = counted.tips
    timing = pace(tips, *_times(counted, running, times_s, interval_s))
    indicated = correction.resolution * 3600 * timing.tips_per_s

    followed = indicated.clip(max=_FARTHEST * correction.high)
    terms = tips[:, np.newaxis] * _terms(followed, correction)
    limits = {name: tips * each for name, each in _limits(indicated, timing, correction).items()}
    depth = float(_depth(np.zeros(1), correction)[0])
    scatter, imbalance = (depth * abs(each) for each in single or SingleTips())
    variances = u_calibration(terms, correction) ** 2 + sum(each**2 / 3 for each in limits.values())
    U = COVERAGE_FACTOR * np.sqrt(variances + tips * scatter**2 + tips % 2 * imbalance**2)
    count = round(tips.sum())
    u_single = math.sqrt(count * scatter**2 + count % 2 * imbalance**2)
    others = {name: rectangular(0, each.sum(), unit="mm") for name, each in limits.items()}
    others["single tips"] = normal(0, u_single, unit="mm")
    others["water in the bucket"] = triangular(0, depth, unit="mm")

    of_tips = {
        "outside": indicated > correction.high,
        "first": timing.first,
        "bounce": timing.bounce,
        "untimed": timing.untimed,
    }
    flagged = {flag: rows[marks] for flag, marks in of_tips.items()} | counted.events
    flags = {"missing": missing} | {flag: marks_at(at, given.size) for flag, at in flagged.items()}
    return CorrectedSeries(
        kind="tips" if running else "amount",
        readings=given,
        part=_TippedRows(missing, rows, (terms @ correction.coefficients, U, tips, indicated)),
        flags=flags,
        total=total_budget(terms.sum(axis=0), correction, others),
        uncorrected_total_mm=count * correction.resolution,
        warnings=(*_doubts(counted, running), *_warnings(counted, running, flags, correction)),
        note=_LEFT_OUT_OF_U,
        tips=count,
        mm_per_tip=correction.resolution,
        times_s=times_s,
    )


def _times(
    counted: Counted, running: bool, times_s: Floats | None, interval_s: float | None
) -> tuple[Floats, Floats]:
    """When each row with tips ended, and how long it had lasted."""
    rows, _, before = counted.tips
    if interval_s and (running or times_s is None):
        return rows.astype(float) * interval_s, (rows - before).astype(float) * interval_s
    if times_s is None:
        return np.full(rows.size, math.nan), np.full(rows.size, math.nan)
    if running:
        return times_s[rows], times_s[rows] - times_s[before]
    return times_s[rows], np.full(rows.size, interval_s or math.nan)


def _terms(indicated: Floats, correction: Correction) -> Floats:
    """Beyond its range the curve runs straight on, as the loss at a tip grows with the flow."""
    within = indicated.clip(correction.low, correction.high)
    terms = powers(within, correction)
    slopes = np.roll(terms, 1, axis=1) * np.arange(terms.shape[1])
    return np.asarray(terms + slopes * (indicated - within)[:, np.newaxis])


def _depth(indicated: Floats, correction: Correction) -> Floats:
    return np.asarray(_terms(indicated, correction) @ correction.coefficients)


def _limits(indicated: Floats, timing: Pace, correction: Correction) -> dict[str, Floats]:
    """How far the depth of a tip may be off, in mm. Each errs the same way in every row."""
    uneven = indicated * (1 + timing.span_s / _UNEVEN_S)
    fastest = np.where(timing.untimed, _UNTIMED_MM_H, uneven)
    if len(correction.coefficients) == 1:
        away = np.maximum(fastest, correction.high - indicated)
        limits = {"time lost at a tip": _MOST_LOST_S * away / 3600}
    else:
        depth, top = _depth(indicated, correction), indicated.clip(max=correction.high)
        limits = {
            "extrapolation": depth - _depth(top, correction),
            "intensity within a row": _depth(fastest, correction) - depth,
        }
    return {name: np.abs(each).clip(max=correction.resolution) for name, each in limits.items()}


def _doubts(counted: Counted, running: bool) -> Iterator[str]:
    """Signs that the column is not what it was said to be."""
    tips, falls = counted.tips.counts, counted.events["back"].size
    if running and falls >= 2 and 2 * falls >= tips.size:
        yield (
            "This count falls about as often as it rises. If each row holds its own tips, the kind "
            "is amount, and the total here is too small."
        )
    if not running and tips.size >= 10 and np.all(np.diff(tips) >= 0) and tips[-1] > tips[0]:
        yield "These amounts never fall, like a running count, for which the kind is tips."
    if tips.size >= 5 and (common := np.gcd.reduce(tips.clip(max=2**53).astype(np.int64))) > 1:
        yield (
            f"Every row's tips are a multiple of {common}. Check the unit: for a column that "
            "counts tips it is --unit tips."
        )


def _warnings(
    counted: Counted, running: bool, flags: dict[str, Marks], correction: Correction
) -> Iterator[str]:
    top = f"{correction.high:.4g} mm/h"
    bounced_mm = np.count_nonzero(flags["bounce"]) * _depth(np.zeros(1), correction)[0]
    restarted = f", nor do the {counted.since_restarts} tips that it shows on starting again"
    meanings = {
        "outside": f"above the calibrated {top}, where the correction is extrapolated"
        if correction.coefficients[1:]
        else f"above the {top} of this static calibration, which does not correct the water lost "
        "at a tip; an intensity session does",
        "bounce": "with a tip too soon after the last, as when the contact bounces; they are "
        f"counted, and make {bounced_mm:.2f} mm of the total",
        "untimed": "whose tips take the static depth, as their time is not known or goes back; "
        "without a column of times, give --interval",
        "back": "in which the count goes back; that step does not count"
        + restarted * bool(counted.since_restarts),
        "wrapped": "in which the counter passed its top and began again; those tips are counted",
        "dropout": "in which the count fell and came back; neither step counts as rain",
    }
    yield from flag_warnings(flags, meanings)
    if not running and (absent := np.count_nonzero(flags["missing"])):
        yield f"Rows with no reading: {absent}. The total lacks any rain of theirs."
