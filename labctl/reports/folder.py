"""Writes a result to a folder, as CSV tables and plots."""

from collections.abc import Sequence
from pathlib import Path

from labctl.reports.checks import footnote
from labctl.reports.tables import file_stem, table_note, write_csv
from labctl.results import Figure, Result, Table


def write_folder(result: Result, folder: Path, name: str, *, simulated: bool) -> list[Path]:
    from labctl.reports.figures import save_figure

    folder.mkdir(parents=True, exist_ok=True)
    first = folder / f"{file_stem(name)}.csv"
    note = footnote(result)
    written = write_tables(result.tables, first, note, simulated=simulated)
    for figure in result.figures:
        written.append(_beside(first, figure.key, ".png"))
        save_figure(figure, written[-1], simulated=simulated, footnote=note)
    return written


def write_tables(
    tables: Sequence[Table], first: Path, conventions: str, *, simulated: bool
) -> list[Path]:
    """The first table goes to `first`, the others beside it under their keys."""
    note = table_note(conventions, simulated=simulated)
    paths = [first, *(_beside(first, table.key, ".csv") for table in tables[1:])]
    for table, path in zip(tables, paths, strict=True):
        write_csv(table, path, note)
    return paths


def write_figures(figures: Sequence[tuple[Figure, bool]], first: Path) -> list[Path]:
    """Each figure comes with whether it is simulated. Those after the first are numbered."""
    from labctl.reports.figures import save_figure

    paths = [first, *(_beside(first, str(n), first.suffix) for n in range(2, len(figures) + 1))]
    for (figure, simulated), path in zip(figures, paths, strict=True):
        save_figure(figure, path, simulated=simulated)
    return paths


def _beside(first: Path, key: str, suffix: str) -> Path:
    return first.with_name(f"{first.stem}-{file_stem(key)}{suffix}")
