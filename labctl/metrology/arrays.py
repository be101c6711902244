"""Helpers for arrays of numbers: checks of input, and work on long arrays."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labctl.errors import InputError

Floats = NDArray[np.float64]
Marks = NDArray[np.bool_]
Rows = NDArray[np.intp]

# Squares and their sums stay finite, and above zero, between these.
LARGEST, SMALLEST = 1e60, 1e-60
_STRETCH = 100_000


def finite_column(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    """`values` as finite numbers, `size` of them if that is given; one number serves for all."""
    column = np.asarray(values, dtype=float)
    if size is not None and column.ndim == 0:
        column = np.full(size, column)
    if column.ndim != 1 or size not in (None, column.size):
        raise InputError(f"{name} needs one number for each point")
    if not np.all(np.abs(column) <= LARGEST):
        raise InputError(f"{name} must be finite, and no larger than {LARGEST:g}")
    return column


def uncertainty_column(values: ArrayLike, name: str, size: int) -> Floats:
    column = finite_column(values, name, size)
    if np.any(column < 0):
        raise InputError(f"{name} cannot be negative")
    return column


def stretches(size: int) -> Iterator[slice]:
    """Parts of a long series, so that working on it takes little more memory than holding it."""
    return (slice(start, min(start + _STRETCH, size)) for start in range(0, size, _STRETCH))


class Steps(NamedTuple):
    """Changes of a series, each to one of `rows` from the last reading `before` it."""

    rows: Rows
    before: Rows
    sizes: Floats


def steps_where(readings: Floats, wanted: Callable[[Floats], Marks]) -> Steps:
    """The steps of a `wanted` size. They pass over missing readings, which are NaN."""
    found, rows = [], np.zeros(0, np.intp)
    for part in stretches(readings.size):
        rows = np.append(rows[-1:], part.start + np.flatnonzero(~np.isnan(readings[part])))
        sizes = np.diff(readings[rows])
        chosen = np.flatnonzero(wanted(sizes))
        found.append((rows[chosen + 1], rows[chosen], sizes[chosen]))
    return Steps(*map(np.concatenate, zip(*found, strict=True)))


def marks_at(rows: Rows, size: int) -> Marks:
    marks = np.zeros(size, dtype=bool)
    marks[rows] = True
    return marks
