"""Reads a coordinate machine's points from a file, and computes the rim's diameter."""

from pathlib import Path

import numpy as np

from labctl.files.tables.table import read_table
from labctl.files.text import blaming
from labctl.metrology.rim import U_MACHINE_MM, Rim, measure_rim


def load_rim(
    path: Path | str, *, decimal: str | None = None, u_machine_mm: float = U_MACHINE_MM
) -> Rim:
    """A rim's diameter from the columns x, y and, if wanted, z and series."""
    table = read_table(path, decimal, expected=("x", "y"))
    axes = "xyz" if table.has_values("z") else "xy"
    points = np.column_stack([table.numbers(axis, "mm") for axis in axes])
    series = table.labels("series") if table.has_values("series") else None
    with blaming(table.source):
        return measure_rim(points, series, u_machine_mm)
