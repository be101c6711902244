"""Applies a calibration to what a gauge recorded in the field."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.metrology.arrays import Floats, Marks, finite_column
from labctl.metrology.emptying import level_events
from labctl.results import Correction
from labctl.uncertainty import Budget, Model, exact, normal, propagate

Kind = Literal["level", "amount", "intensity"]

EMPTYING_MM = 5.0
COVERAGE_FACTOR = 2.0
LEFT_OUT_OF_U = (
    "U covers the calibration and the readings' resolution. It leaves out wind, the temperature "
    "in the field, and the change in gravity between laboratory and site."
)


@dataclass(frozen=True, eq=False)
class CorrectedSeries:
    """Corrected readings with their U, NaN where missing, and which rows bear each flag.

    Intensities have no totals unless their interval is known.
    """

    kind: Kind
    readings: Floats
    values: Floats
    U: Floats
    flags: dict[str, Marks]
    total: Budget | None
    uncorrected_total_mm: float | None
    warnings: tuple[str, ...]
    session: str = ""
    simulated: bool = False


class _Linear(NamedTuple):
    """Corrected values are `terms @ coefficients`, and their total is `weights @ values`.

    `rounded` marks the readings whose rounding enters the total.
    """

    terms: Floats
    weights: Floats
    rounded: Marks
    flags: dict[str, Marks]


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
    _check(correction, kind, interval_s, emptying_mm, resolution)
    given = np.asarray(readings, dtype=float)
    present = ~np.isnan(given)
    x = finite_column(given[present], "a reading")
    if not x.size:
        raise InputError("every reading is missing")
    if kind == "level":
        linear = _levels(x, correction, emptying_mm)
    elif kind == "amount":
        linear = _amounts(x, correction, emptying_mm)
    else:
        linear = _intensities(x, correction, (interval_s or 0) / 3600)

    values = linear.terms @ correction.coefficients
    slope = float(_mean_slope(correction) @ correction.coefficients)
    step = resolution or correction.resolution
    u_rounding = abs(slope) * step / math.sqrt(12)
    U = COVERAGE_FACTOR * np.hypot(_u_calibration(linear.terms, correction), u_rounding)
    has_total = kind != "intensity" or interval_s is not None
    return CorrectedSeries(
        kind=kind,
        readings=given,
        values=_spread(values, present, math.nan),
        U=_spread(U, present, math.nan),
        flags={"missing": ~present}
        | {flag: _spread(marks, present, 0) > 0 for flag, marks in linear.flags.items()},
        total=_total(linear, correction, u_rounding) if has_total else None,
        uncorrected_total_mm=float(linear.weights @ x) if has_total else None,
        warnings=(*_doubts(x, kind, step), *_warnings(kind, present, linear.flags, correction)),
    )


def _check(correction: Correction, kind: str, *sizes: float | None) -> None:
    if kind not in ("level", "amount", "intensity"):
        raise InputError(f"the kind is level, amount or intensity, not {kind!r}")
    if kind == "intensity" and correction.kind != "intensity":
        raise InputError("an intensity needs the curve of an intensity session")
    if kind != "intensity" and correction.kind == "intensity":
        raise InputError(f"{kind}s need a calibration with weights, not an intensity session")
    if not all(size is None or 0 < size < 1e9 for size in sizes):
        raise InputError("the interval, the emptying and the resolution must be above zero")


def _levels(x: Floats, correction: Correction, emptying_mm: float) -> _Linear:
    """Corrected, then differenced. Within a segment all but the first and last reading cancel."""
    events = level_events(x, emptying_mm)
    counted = np.append(False, ~events["emptied"][1:]).astype(float)
    weights = counted - np.append(counted[1:], 0)
    flags = {"outside": (x < correction.low) | (x > correction.high), **events}
    # The calibration counts from its tare; adding that keeps the level's own zero.
    terms = _powers(x, correction) + correction.origin * _mean_slope(correction)
    return _Linear(terms, weights, weights != 0, flags)


def _amounts(x: Floats, correction: Correction, emptying_mm: float) -> _Linear:
    """Multiplied by the slope, so that zero stays zero."""
    terms = np.outer(x, _mean_slope(correction))
    emptied = x < -emptying_mm
    weights = (~emptied).astype(float)
    flags = {"outside": x > correction.high - correction.low, "emptied": emptied}
    return _Linear(terms, weights, x != 0, flags)


def _intensities(x: Floats, correction: Correction, hours: float) -> _Linear:
    """By the curve. Beyond it the relative correction of its nearer end holds, so 0 stays 0."""
    nearest = np.clip(x, correction.low, correction.high)
    ratio = np.divide(x, nearest, out=np.zeros_like(x), where=nearest != 0)
    terms = _powers(nearest, correction) * ratio[:, np.newaxis]
    weights = np.full(x.size, hours)
    flags = {"outside": (x != nearest) & (x != 0)}
    return _Linear(terms, weights, x != 0, flags)


def _powers(x: Floats, correction: Correction) -> Floats:
    return np.vander(x - correction.origin, len(correction.coefficients), increasing=True)


def _mean_slope(correction: Correction) -> Floats:
    """The terms that give the slope from one end of the range to the other."""
    low, high = correction.low, correction.high
    if low == high:  # a single point, which only a line through the origin can stand on
        low = correction.origin
    ends = _powers(np.array([low, high]), correction)
    return np.asarray((ends[1] - ends[0]) / (high - low))


def _u_calibration(terms: Floats, correction: Correction) -> Floats:
    variance = np.sum(terms @ np.array(correction.covariance) * terms, axis=-1)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def _total(linear: _Linear, correction: Correction, u_rounding: float) -> Budget:
    """The calibration is common to all rows, so their terms are summed before it is applied."""
    terms = linear.weights @ linear.terms
    roundings = float(np.linalg.norm(linear.weights[linear.rounded]))
    inputs = {
        "sum of the rows": exact(float(terms @ correction.coefficients), unit="mm"),
        "calibration": normal(0, float(_u_calibration(terms, correction)), unit="mm"),
        "resolution": normal(0, roundings * u_rounding, unit="mm"),
    }
    return propagate(Model("total", "mm", lambda **parts: sum(parts.values()), inputs), trials=0)


def _spread(values: Floats | Marks, present: Marks, filler: float) -> Floats:
    spread = np.full(present.size, filler, dtype=float)
    spread[present] = values
    return spread


def _doubts(x: Floats, kind: Kind, resolution: float) -> Iterator[str]:
    """Signs that the column is not what it was said to be."""
    if kind == "amount" and x.size >= 10 and np.median(x) > 10 * np.abs(np.diff(x)).max() > 0:
        yield "These amounts look like a level or a running total, for which the kind is level."
    distinct = np.unique(x) / (10 * resolution or 1)
    if distinct.size >= 20 and np.allclose(distinct, distinct.round(), rtol=0, atol=0.01):
        yield (
            f"The readings have fewer digits than the resolution of {resolution:g} that is in U. "
            "Give theirs with --resolution."
        )


def _warnings(
    kind: Kind, present: Marks, flags: dict[str, Marks], correction: Correction
) -> Iterator[str]:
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
    for flag, meaning in meanings.items():
        if flag in flags and flags[flag].any():
            yield f"Rows {meaning}: {flags[flag].sum()}, flagged {flag!r}."
    if kind != "level" and not present.all():
        yield f"Rows with no reading: {np.sum(~present)}. The total lacks any rain of theirs."
