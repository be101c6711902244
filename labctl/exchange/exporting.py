"""Exports a session, in the format that the file's name asks for."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from labctl.errors import InputError
from labctl.exchange.bundle import write_bundle
from labctl.exchange.sheets import session_tables
from labctl.records import Records
from labctl.records.verify import verify
from labctl.reports.checks import footnote
from labctl.reports.folder import write_tables
from labctl.reports.tables import table_note


def export_session(records: Records, session: str, path: Path | str) -> list[Path]:
    """Write a `.zip` bundle, an `.xlsx` workbook, or `.csv` tables. Returns the files written."""
    path, found = Path(path), records.load_single(session)
    kind = path.suffix.lower()
    if kind not in (".zip", ".xlsx", ".csv"):
        raise InputError(f"{path}: the name must end in .zip, .xlsx or .csv.")
    if problems := verify(records, found.name):
        raise InputError(f"A damaged session is not exported: {problems[0]}.")
    path.parent.mkdir(parents=True, exist_ok=True)
    if kind == ".zip":
        with _replacing(path) as file:
            write_bundle(file, found, records.entries(found.name, last=found.entries))
        return [path]
    tables = session_tables(records, found)
    conventions = footnote(found.result) if found.result else ""
    if kind == ".csv":
        return write_tables(tables, path, conventions, simulated=found.simulated)

    from labctl.exchange.workbook import write_workbook

    with _replacing(path) as file:
        write_workbook(file, tables, table_note(conventions, simulated=found.simulated))
    return [path]


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """The file appears whole or not at all."""
    partial = path.with_name(path.name + ".partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
