"""A result as CSV tables and plots."""

from collections.abc import Sequence
from pathlib import Path

from labctl.reports.tables import file_stem, write_csv
from labctl.results import SIMULATED, Result, Table


def write_folder(result: Result, folder: Path, name: str, *, simulated: bool) -> list[Path]:
    from labctl.reports.figures import save_figure

    folder.mkdir(parents=True, exist_ok=True)
    first = folder / f"{file_stem(name)}.csv"
    written = write_tables(result.tables, first, result.conventions, simulated=simulated)
    for figure in result.figures:
        written.append(_beside(first, figure.key, ".png"))
        save_figure(figure, written[-1], simulated=simulated, footnote=result.conventions)
    return written


def write_tables(
    tables: Sequence[Table], first: Path, conventions: str, *, simulated: bool
) -> list[Path]:
    """The first table goes to `first`, the others beside it under their keys."""
    note = f"{SIMULATED if simulated else ''} {conventions}".strip()
    paths = [first, *(_beside(first, table.key, ".csv") for table in tables[1:])]
    for table, path in zip(tables, paths, strict=True):
        write_csv(table, path, note)
    return paths


def _beside(first: Path, key: str, suffix: str) -> Path:
    return first.with_name(f"{first.stem}-{file_stem(key)}{suffix}")
