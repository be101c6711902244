"""Holds corrected field readings, and the helpers that all kinds of reading share."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from labctl.errors import InputError
from labctl.metrology.arrays import Floats, Marks, finite_column, stretches
from labctl.results import Correction
from labctl.uncertainty import Budget, Input, Model, exact, normal, propagate

Kind = Literal["level", "amount", "intensity", "tips"]

COVERAGE_FACTOR = 2.0


class CorrectedRows(NamedTuple):
    """The corrected values of some rows, with their U.

    They are NaN where a reading is missing. Only a tipping bucket has `tips` and `indicated_mm_h`.
    """

    values: Floats
    U: Floats
    tips: Floats | None = None
    indicated_mm_h: Floats | None = None


@dataclass(frozen=True, eq=False)
class CorrectedSeries:
    """Corrected readings with their U, NaN where missing, and which rows bear each flag.

    Intensities have no totals unless their interval is known. `part` corrects some of the rows;
    the whole of `values` and `U` is worked out only for one who asks, as it may be very long.
    """

    kind: Kind
    readings: Floats
    part: Callable[[slice], CorrectedRows]
    flags: dict[str, Marks]
    total: Budget | None
    uncorrected_total_mm: float | None
    warnings: tuple[str, ...]
    note: str
    tips: int | None = None
    mm_per_tip: float = 0.0
    times_s: Floats | None = None
    session: str = ""
    simulated: bool = False
    understood: tuple[str, ...] = ()
    read: Mapping[str, object] = field(default_factory=dict)

    @cached_property
    def values(self) -> Floats:
        return np.concatenate([self.part(rows).values for rows in stretches(self.readings.size)])

    @cached_property
    def U(self) -> Floats:
        return np.concatenate([self.part(rows).U for rows in stretches(self.readings.size)])


def missing_rows(readings: Floats) -> Marks:
    """Mark the readings that are NaN. The others must be finite, and there must be some."""
    missing = np.isnan(readings)
    if missing.all():
        raise InputError("every reading is missing")
    for rows in stretches(readings.size):
        finite_column(readings[rows][~missing[rows]], "a reading")
    return missing


def powers(x: Floats, correction: Correction) -> Floats:
    return np.vander(x - correction.origin, len(correction.coefficients), increasing=True)


def u_calibration(terms: Floats, correction: Correction) -> Floats:
    """Of the values `terms @ coefficients`."""
    variance = np.sum(terms @ np.array(correction.covariance) * terms, axis=-1)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def total_budget(terms: Floats, correction: Correction, others: Mapping[str, Input]) -> Budget:
    """The calibration is common to all rows, so their `terms` are summed before it is applied."""
    inputs = {
        "sum of the rows": exact(float(terms @ correction.coefficients), unit="mm"),
        "calibration": normal(0, float(u_calibration(terms, correction)), unit="mm"),
        **others,
    }
    return propagate(Model("total", "mm", lambda **parts: sum(parts.values()), inputs), trials=0)


def flag_warnings(flags: Mapping[str, Marks], meanings: Mapping[str, str]) -> Iterator[str]:
    for flag, meaning in meanings.items():
        if flag in flags and flags[flag].any():
            yield f"Rows {meaning}: {np.count_nonzero(flags[flag])}, flagged {flag!r}."


def most_rain_mm(seconds: float) -> float:
    """A little above the world's records: 60 mm in a minute, 1900 in a day, 31 000 in a year."""
    hours = seconds / 3600
    return float(max(422 * hours**0.475, 31_000 * hours / 8766))
