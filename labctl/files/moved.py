"""Finds example files that have moved to the `examples` folder, so that old scripts still work.

`labctl init` once wrote them beside the bench file.
"""

import os
from pathlib import Path

EXAMPLES_FOLDER = "examples"
# Release 0.1.0 wrote these beside the bench file.
_ONCE_AT_THE_TOP = {
    *("budget.toml", "comparison.csv", "comparison-stability.csv", "curve.csv", "field.dat"),
    *("pumped-dwd.csv", "pumped-dwd.toml", "rim.csv"),
}


def where_it_lies(path: Path) -> Path:
    """The path itself if it exists; otherwise the moved example of that name, if there is one."""
    if path.name not in _ONCE_AT_THE_TOP or os.path.lexists(path):
        return path
    moved = path.parent / EXAMPLES_FOLDER / path.name
    return moved if os.path.lexists(moved) else path
