"""Uploads the certificates that a bench issued before it joined. Each keeps its own number."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import Connection, select

from labctl.accounts.certifying import admit_from_bench
from labctl.certificates import chain, store
from labctl.certificates.chain import REAL, SIMULATED, SeriesEnd
from labctl.errors import StorageError
from labctl.records import Records
from labctl.records.database import ServerLost
from labctl.records.schema import certificates, laboratory, sessions
from labctl.sync.report import Report

_NAMED = 5


def send_certificates(bench: Records, server: Records, report: Report) -> None:
    own = _keys(bench)
    held = {link for *_, link in _keys(server)} if own else set()
    wanted = [key for key in own if key[-1] not in held]
    for series in (REAL, SIMULATED):
        _send_series(bench, server, [key[1:] for key in wanted if key[0] == series], report)
    with bench.database.reading() as connection:
        is_first_sync = connection.scalar(select(laboratory.c.synced)) is None
    # A first sync that was cut off has not said it, though its certificates may have arrived.
    if arrived := [key[1] for key in own] if is_first_sync else report.certificates:
        report.problems += _clashes(server, arrived)


def watch_series(bench: Records, server: Records, report: Report) -> str:
    """Notice a server that has lost certificates, as by a restore. Returns what to remember."""
    with bench.database.reading() as connection:
        stored = json.loads(connection.scalar(select(laboratory.c.last_certificates)) or "[]")
    seen = {end.series: end for end in map(SeriesEnd._make, stored)}
    with server.database.reading() as connection:
        for series in (REAL, SIMULATED):
            then, now = seen.get(series, SeriesEnd(series)), chain.end_of(connection, series)
            if then.serial and not chain.is_there(connection, then):
                report.problems.append(
                    f"The server no longer has certificate no. {then.serial} of the {series} "
                    "series, which it had at an earlier sync. If it was restored from a backup, "
                    "the numbers given since that backup are given again: restore a later one, "
                    "or recall those certificates."
                )
            seen[series] = now if now.serial >= then.serial else then
    return json.dumps(list(seen.values()))


def _keys(records: Records) -> list[tuple[str, str, str]]:
    c = certificates.c
    query = select(c.series, c.number, c.hash).order_by(c.serial)
    with records.database.reading() as connection:
        return [(row.series, row.number, row.hash) for row in connection.execute(query)]


def _send_series(
    bench: Records, server: Records, keys: list[tuple[str, str]], report: Report
) -> None:
    for place, (number, link) in enumerate(keys):
        try:
            if _send(bench, server, number, link):
                report.certificates.append(number)
        except ServerLost:
            raise
        except StorageError as error:
            later = len(keys) - place - 1
            report.problems.append(
                f"Certificate {number} was not sent{f', nor the {later} after it' * bool(later)}, "
                f"so the server may give such a number again. {error}"
            )
            return


def _send(bench: Records, server: Records, number: str, link: str) -> bool:
    with bench.database.reading() as connection:
        row = chain.whole_row(connection, number, link)
        if problem := next(chain.row_problems(connection, row), None):
            raise StorageError(f"It is damaged at this bench: {problem}.")
    with server.database.writing() as connection:
        if chain.is_there(connection, SeriesEnd(row["series"], row["serial"], link)):
            return False
        _require_sessions(connection, row)
        last = chain.preceding(connection, row)
        if last is None:
            raise StorageError("The server lacks the one before it. Run: labctl verify")
        admit_from_bench(connection, row)
        chain.add(connection, row, last)
    return True


def _require_sessions(connection: Connection, row: Mapping[str, Any]) -> None:
    for name, seal in ((row["session"], row["seal"]), (row["before_session"], row["before_seal"])):
        if connection.scalar(select(sessions.c.seal).where(sessions.c.session == name)) != seal:
            raise StorageError(f"The server does not have session {name} as it is certified.")


def _clashes(server: Records, arrived: list[str]) -> Iterator[str]:
    """Both are in customers' hands already, so the server keeps both and a person decides."""
    new, c = set(arrived), certificates.c
    with server.database.reading() as connection:
        numbers = [number for number in store.doubles(connection, c.number) if number in new]
        of_session = connection.execute(select(c.number, c.session))
        certified = {session for number, session in of_session if number in new}
        twice = [name for name in store.doubles(connection, c.session) if name in certified]
    if numbers:
        yield (
            f"The laboratory has other certificates numbered {some_of(numbers)}. The server keeps "
            "both of each; amend one to give it a number of its own."
        )
    if twice:
        yield f"Two certificates are in force for session {some_of(twice)}. The server keeps both."


def some_of(names: list[str]) -> str:
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + f" and {more} more" * (more > 0)
