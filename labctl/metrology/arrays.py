"""Checks on the columns of numbers that the calculations take."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labctl.errors import InputError

Floats = NDArray[np.float64]
Marks = NDArray[np.bool_]

# Squares and their sums stay finite, and above zero, between these.
LARGEST, SMALLEST = 1e60, 1e-60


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
