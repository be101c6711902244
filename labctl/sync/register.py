"""Syncs the equipment register: uploads what only this bench has, then downloads the server's.

Items are compared by their histories. Neither side's rows are ever changed or removed.
"""

from collections.abc import Iterator

from labctl.records import Records
from labctl.register.items import differences
from labctl.register.store import Row, add_rows, histories
from labctl.sync.report import Report

Histories = dict[str, list[Row]]


def exchange_register(bench: Records, server: Records, report: Report, *, adopt: bool) -> None:
    """With `adopt`, the laboratory's values also replace those that the bench has otherwise."""
    ours, theirs = _read(bench), _read(server)
    # Locks are taken only when there is something to write, and then it is worked out afresh.
    if any(_ahead(ours, theirs)):
        with server.database.writing() as connection:
            rows = list(_ahead(ours, histories(connection)))
            add_rows(connection, rows)
        report.items_sent += dict.fromkeys(row.id for row in rows)
        theirs = _read(server)
    if any(_behind(ours, theirs, adopt)):
        with bench.database.writing() as connection:
            rows = list(_behind(histories(connection), theirs, adopt))
            add_rows(connection, rows)
        report.items_received += dict.fromkeys(row.id for row in rows)
        ours = _read(bench)
    report.problems += _conflicts(ours, theirs)


def _read(records: Records) -> Histories:
    with records.database.reading() as connection:
        return histories(connection)


def _ahead(ours: Histories, theirs: Histories) -> Iterator[Row]:
    """Items that the server lacks, and changes made to an item as the server still has it."""
    for name, history in ours.items():
        if name not in theirs:
            yield from history
        elif theirs[name][-1] in history and history[-1] not in theirs[name]:
            yield from _after(theirs[name][-1], history)


def _behind(ours: Histories, theirs: Histories, adopt: bool) -> Iterator[Row]:
    for name, history in theirs.items():
        own = ours.get(name)
        if not own:
            yield from history
        elif own[-1] in history:
            yield from _after(own[-1], history)
        elif adopt or any(row.item == own[-1].item for row in history):
            yield from (row for row in history[:-1] if row not in own)
            yield history[-1]


def _after(row: Row, history: list[Row]) -> list[Row]:
    return history[len(history) - history[::-1].index(row) :]


def _conflicts(ours: Histories, theirs: Histories) -> Iterator[str]:
    for name in sorted(ours.keys() & theirs.keys()):
        if changes := differences(ours[name][-1].item, theirs[name][-1].item):
            what, here, there = changes[0]
            yield (
                f"The register's {name} differs ({what}: {here or 'none'} here, {there or 'none'} "
                "on the server), and this bench goes on using its own. Correct the server's, or "
                "take it over with: labctl sync --adopt-register"
            )
