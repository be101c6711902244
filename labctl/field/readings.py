"""Applies a calibration to the levels, amounts or intensities that a gauge recorded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.field.emptying import level_events
from labctl.field.series import (
    COVERAGE_FACTOR,
    CorrectedRows,
    CorrectedSeries,
    Kind,
    flag_warnings,
    missing_rows,
    powers,
    total_budget,
    u_calibration,
)
from labctl.metrology.arrays import Floats, Marks, Steps, stretches
from labctl.results import Correction
from labctl.uncertainty import normal

EMPTYING_MM = 5.0
_LEFT_OUT_OF_U = (
    "U covers the calibration and the readings' resolution. It leaves out wind, the temperature "
    "in the field, and the change in gravity between laboratory and site."
)
_ROWS_EXAMINED = 500_000


class _Share(NamedTuple):
    """Part of a total: `weights` times `readings`. `rounded` are those whose rounding enters."""

    readings: Floats
    weights: Floats
    rounded: Marks


@dataclass(frozen=True, eq=False)
class _Corrector:
    """Applies a correction to some rows of readings.

    Corrected values are `terms @ coefficients`.
    """

    readings: Floats
    correction: Correction
    kind: Kind
    u_rounding: float

    def __call__(self, rows: slice) -> CorrectedRows:
        terms = self.terms(self.readings[rows])
        u = np.hypot(u_calibration(terms, self.correction), self.u_rounding)
        return CorrectedRows(terms @ self.correction.coefficients, COVERAGE_FACTOR * u)

    def terms(self, x: Floats) -> Floats:
        correction = self.correction
        if self.kind == "level":
            # The calibration counts from its tare; adding that keeps the level's own zero.
            return powers(x, correction) + correction.origin * _mean_slope(correction)
        if self.kind == "amount":  # multiplied by the slope, so that zero stays zero
            return np.outer(x, _mean_slope(correction))
        # Beyond the curve the relative correction of its nearer end holds, so 0 stays 0.
        nearest = np.clip(x, correction.low, correction.high)
        ratio = np.divide(x, nearest, out=np.zeros_like(x), where=nearest != 0)
        return powers(nearest, correction) * ratio[:, np.newaxis]


def correct_readings(
    readings: ArrayLike,
    correction: Correction,
    kind: Kind,
    *,
    interval_s: float | None = None,
    emptying_mm: float = EMPTYING_MM,
    resolution: float | None = None,
) -> CorrectedSeries:
    """Correct levels or amounts in mm, or intensities in mm/h. NaN is a missing reading.

    A fall of more than `emptying_mm` is an emptying. `interval_s` is the time that one intensity
    stands for, and `resolution` replaces the gauge's where a logger kept fewer digits.
    """
    check_request(correction, kind, interval_s, emptying_mm, resolution)
    if correction.kind == "tips":
        correction = _of_intensities(correction, interval_s)
    x = np.asarray(readings, dtype=float)
    flags = {"missing": missing_rows(x)}
    if kind == "level":
        events, uncounted = level_events(x, emptying_mm)
        flags |= {"outside": (x < correction.low) | (x > correction.high), **events}
        shares = iter([_ends_of_segments(x, flags["missing"], uncounted)])
    elif kind == "amount":
        flags |= {"outside": x > correction.high - correction.low, "emptied": x < -emptying_mm}
        shares = _every_row(x, ~(flags["missing"] | flags["emptied"]), 1.0)
    else:
        flags["outside"] = ((x < correction.low) | (x > correction.high)) & (x != 0)
        shares = _every_row(x, ~flags["missing"], (interval_s or 0) / 3600)

    slope = float(_mean_slope(correction) @ correction.coefficients)
    step = resolution or correction.resolution
    corrector = _Corrector(x, correction, kind, abs(slope) * step / math.sqrt(12))
    terms, uncorrected, roundings = np.zeros(len(correction.coefficients)), 0.0, 0.0
    for share in shares:
        terms += share.weights @ corrector.terms(share.readings)
        uncorrected += float(share.weights @ share.readings)
        roundings += float(np.sum(share.weights[share.rounded] ** 2))
    rounding = normal(0, math.sqrt(roundings) * corrector.u_rounding, unit="mm")
    has_total = kind != "intensity" or interval_s is not None
    return CorrectedSeries(
        kind=kind,
        readings=x,
        part=corrector,
        flags=flags,
        total=total_budget(terms, correction, {"resolution": rounding}) if has_total else None,
        uncorrected_total_mm=uncorrected if has_total else None,
        warnings=(*_doubts(x[:_ROWS_EXAMINED], kind, step), *_warnings(kind, flags, correction)),
        note=_LEFT_OUT_OF_U,
    )


def check_request(correction: Correction, kind: str, *sizes: float | None) -> None:
    """Whether this calibration serves this kind of reading, with options of these sizes."""
    if kind not in ("level", "amount", "intensity", "tips"):
        raise InputError(f"the kind is level, amount, intensity or tips, not {kind!r}")
    if correction.kind == "tips":
        if kind == "level":
            raise InputError(
                "a tipping bucket has no level; for its running total the kind is tips"
            )
    elif kind == "tips":
        raise InputError("tips need the tip-volume or intensity session of a tipping bucket")
    elif kind == "intensity" and correction.kind != "intensity":
        raise InputError("an intensity needs the curve of an intensity session")
    elif kind != "intensity" and correction.kind == "intensity":
        raise InputError(f"{kind}s need a calibration with weights, not an intensity session")
    if not all(size is None or 0 < size < 1e9 for size in sizes):
        raise InputError("the interval, the emptying and the resolution must be above zero")


def _of_intensities(tips: Correction, interval_s: float | None) -> Correction:
    """An indicated intensity grows as the depth of a tip does, and comes in steps of one tip."""
    if len(tips.coefficients) == 1:
        raise InputError("an intensity needs the curve of an intensity session")
    nominal = tips.resolution
    return Correction(
        kind="intensity",
        coefficients=(0, *np.divide(tips.coefficients, nominal).tolist()),
        covariance=(np.pad(tips.covariance, (1, 0)) / nominal**2).tolist(),
        low=tips.low,
        high=tips.high,
        resolution=nominal * 3600 / (interval_s or 60),
    )


def _ends_of_segments(levels: Floats, missing: Marks, uncounted: Steps) -> _Share:
    """Corrected, then differenced. Within a segment all but the first and last reading cancel."""
    starts = np.append(missing.argmin(), uncounted.rows)
    ends = np.append(uncounted.before, levels.size - 1 - missing[::-1].argmin())
    longer = starts != ends
    weights = np.repeat([-1.0, 1.0], longer.sum())
    return _Share(levels[np.append(starts[longer], ends[longer])], weights, weights != 0)


def _every_row(readings: Floats, counted: Marks, weight: float) -> Iterator[_Share]:
    for rows in stretches(readings.size):
        x = readings[rows][counted[rows]]
        yield _Share(x, np.full(x.size, weight), x != 0)


def _mean_slope(correction: Correction) -> Floats:
    """The terms that give the slope from one end of the range to the other."""
    low, high = correction.low, correction.high
    if low == high:  # a single point, which only a line through the origin can stand on
        low = correction.origin
    ends = powers(np.array([low, high]), correction)
    return np.asarray((ends[1] - ends[0]) / (high - low))


def _doubts(readings: Floats, kind: Kind, resolution: float) -> Iterator[str]:
    """Signs that the column is not what it was said to be."""
    x = readings[~np.isnan(readings)]
    if kind == "amount" and x.size >= 10 and np.median(x) > 10 * np.abs(np.diff(x)).max() > 0:
        yield "These amounts look like a level or a running total, for which the kind is level."
    below_zero = np.unique(x[x < 0])
    if kind != "level" and below_zero.size == 1 and below_zero[0] < -10 * resolution:
        yield (
            f"The only reading below zero is {below_zero[0]:g}. If that is a mark, such as for a "
            "trace of rain, give it with --missing."
        )
    distinct = np.unique(x) / (10 * resolution or 1)
    if distinct.size >= 20 and np.allclose(distinct, distinct.round(), rtol=0, atol=0.01):
        yield (
            f"The readings have fewer digits than the resolution of {resolution:g} that is in U. "
            "Give theirs with --resolution."
        )


def _warnings(kind: Kind, flags: dict[str, Marks], correction: Correction) -> Iterator[str]:
    unit = "mm/h" if kind == "intensity" else "mm"
    meanings = {
        "outside": f"outside the calibrated range ({correction.low:.6g} to {correction.high:.6g} "
        f"{unit}), where the correction is extrapolated",
        "dropout": "in which the level fell and came back; neither step counts as rain",
        "refilled": "with a large rise just after an emptying; it counts as rain, so check that "
        "it is not antifreeze or the bucket being put back",
        "fell": "with a marked fall that is too small for an emptying; it lowers the total, so "
        "give a smaller --emptying if water was taken out",
    }
    yield from flag_warnings(flags, meanings)
    if kind != "level" and (absent := np.count_nonzero(flags["missing"])):
        yield f"Rows with no reading: {absent}. The total lacks any rain of theirs."
