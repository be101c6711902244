"""Appending to a session's journal, and to the plain tables in the same transaction."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any

from sqlalchemy import Connection

from labctl.errors import InputError
from labctl.records import rows, schema
from labctl.records.database import Database
from labctl.records.entries import Entry, Kind, first_link, link
from labctl.records.sqlite import DamagedFile, FileDatabase, raw_connection

_APPEND = "INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?)"
_MOVE_SEAL = "UPDATE sessions SET entries = ?, seal = ? WHERE session = ?"
_ENTRIES_AT_ONCE = 20_000


class Journal:
    """Appends entries to one session's journal.

    Entries wait in memory until `commit`, and stay there if it fails.
    """

    def __init__(self, database: Database, session: str, last: Entry | None = None) -> None:
        self.session = session
        self.pending: list[Entry] = []
        self._database = for_a_run(database)
        self._connection: Connection | None = None
        self._length = last.number if last else 0
        self._seal = last.hash if last else first_link(session)

    def append(self, time_s: float, kind: Kind, channel: str = "", data: bytes = b"") -> int:
        number = self._length = self._length + 1
        self._seal = link(self._seal, number, time_s, kind, channel, data)
        self.pending.append(Entry(number, time_s, kind.value, channel, data, self._seal))
        return number

    def commit(self) -> None:
        if not self.pending:
            return
        if self._connection is None:
            self._connection = self._database.connect_for_appending()
        with self._database.appending(self._connection):
            store(self._connection, self.session, self.pending)
            if self.pending[0].number == 1:
                mark_as_last(self._connection, self.session)
        self.pending = []

    def close(self) -> None:
        if self._connection is not None:
            self._database.release(self._connection)


class NoJournal(Journal):
    """A journal that stores nothing, for reading instruments outside any session."""

    def __init__(self) -> None:
        super().__init__(FileDatabase(None), "")

    def append(self, time_s: float, kind: Kind, channel: str = "", data: bytes = b"") -> int:
        return 0


def for_a_run(database: Database) -> FileDatabase:
    if not isinstance(database, FileDatabase):
        raise InputError(
            f"A run cannot write to {database}, since a fault of the network would disturb it. "
            "Give --db a file on this PC, and send its sessions up with: labctl sync"
        )
    return database


def require_fit_for_a_run(database: Database) -> None:
    """Refuse a database in which a run's readings would not be safe."""
    file = for_a_run(database)
    file.check()
    file.require_writable()
    if damage := file.damage():
        raise DamagedFile(file, damage)


def mark_as_last(connection: Connection, session: str) -> None:
    connection.execute(schema.last_session.delete())
    connection.execute(schema.last_session.insert(), {"session": session})


def store_all(connection: Connection, session: str, entries: Iterable[Entry]) -> None:
    """As `store`, for a journal of any length."""
    remaining = iter(entries)
    while part := list(islice(remaining, _ENTRIES_AT_ONCE)):
        store(connection, session, part)


def store(connection: Connection, session: str, entries: Sequence[Entry]) -> None:
    """Write a session's next entries. Its first ones must include its label."""
    if entries[0].number == 1:
        label = next(entry for entry in entries if entry.kind == Kind.LABEL).json()
        first_row = label | {"session": session, "status": "running", "entries": 0, "seal": ""}
        connection.execute(schema.sessions.insert(), first_row)
    # SQLAlchemy's own cost for each row would be several times the database's.
    append = _append_to_file if connection.dialect.name == "sqlite" else _append_on_server
    append(connection, session, entries)
    if tabulated := [entry for entry in entries if entry.kind in _TABULATED]:
        _tabulate(connection, session, tabulated)


def _append_to_file(connection: Connection, session: str, entries: Sequence[Entry]) -> None:
    raw = raw_connection(connection)
    raw.executemany(_APPEND, [(session, *entry) for entry in entries])
    raw.execute(_MOVE_SEAL, (entries[-1].number, entries[-1].hash.hex(), session))


def _append_on_server(connection: Connection, session: str, entries: Sequence[Entry]) -> None:
    raw: Any = connection.connection.driver_connection
    with raw.cursor() as cursor, cursor.copy("COPY journal FROM STDIN (FORMAT BINARY)") as copy:
        copy.set_types(["text", "int4", "float8", "text", "text", "bytea", "bytea"])
        for entry in entries:
            copy.write_row((session, *entry))
    seal = {"entries": entries[-1].number, "seal": entries[-1].hash.hex()}
    connection.execute(schema.sessions.update().where(schema.sessions.c.session == session), seal)


_TABULATED = frozenset({Kind.OBSERVATION, Kind.DONE, Kind.RESULT, Kind.SEGMENT, Kind.END})


def _tabulate(connection: Connection, session: str, entries: Sequence[Entry]) -> None:
    """In a few statements however many the entries, since each may cross a network."""
    readings, sessions = schema.readings, schema.sessions
    drawn = rows.DerivedRows(session)
    for entry in entries:
        drawn.absorb(entry)
    for table, cells in ((readings, drawn.readings), (schema.results, drawn.results)):
        if cells:
            connection.execute(table.insert(), cells)
    for step in (rows.entries_of_step(entry) for entry in entries if entry.kind == Kind.DONE):
        if step.start < entries[0].number:
            within = readings.c.entry.between(step.start, step.stop)
            mark = readings.update().where(readings.c.session == session, within)
            connection.execute(mark.values(kept=True))
    if drawn.session:
        connection.execute(sessions.update().where(sessions.c.session == session), drawn.session)
