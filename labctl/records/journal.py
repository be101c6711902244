"""Appending to a session's journal, and to the plain tables in the same transaction."""

from collections.abc import Sequence

from sqlalchemy import Connection

from labctl.records import rows, schema
from labctl.records.database import Database, raw_connection
from labctl.records.entries import Entry, Kind, first_link, link

_APPEND = "INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?)"
_MOVE_SEAL = "UPDATE sessions SET entries = ?, seal = ? WHERE session = ?"


class Journal:
    """Entries wait in memory until `commit`, which keeps them if it fails."""

    def __init__(self, database: Database, session: str, last: Entry | None = None) -> None:
        self.session = session
        self.pending: list[Entry] = []
        self._database = database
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
        raw = raw_connection(self._connection)
        with self._database.explained(), raw:
            raw.execute("BEGIN IMMEDIATE")
            store(self._connection, self.session, self.pending)
        self.pending = []

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()


class NoJournal(Journal):
    """Keeps nothing: for looking at instruments outside any session."""

    def __init__(self) -> None:
        super().__init__(Database(None), "")

    def append(self, time_s: float, kind: Kind, channel: str = "", data: bytes = b"") -> int:
        return 0


def store(connection: Connection, session: str, entries: Sequence[Entry]) -> None:
    """Write a session's next entries. Its first ones must include its label."""
    if entries[0].number == 1:
        label = next(entry for entry in entries if entry.kind == Kind.LABEL).json()
        first_row = label | {"session": session, "status": "running", "entries": 0, "seal": ""}
        connection.execute(schema.sessions.insert(), first_row)
    # SQLAlchemy's own cost for each row would be several times SQLite's.
    raw = raw_connection(connection)
    raw.executemany(_APPEND, [(session, *entry) for entry in entries])
    raw.execute(_MOVE_SEAL, (entries[-1].number, entries[-1].hash.hex(), session))
    for entry in entries:
        if entry.kind in _TABULATED:
            _tabulate(connection, session, entry)


_TABULATED = frozenset({Kind.OBSERVATION, Kind.DONE, Kind.RESULT, Kind.SEGMENT, Kind.END})


def _tabulate(connection: Connection, session: str, entry: Entry) -> None:
    readings, sessions = schema.readings, schema.sessions
    if entry.kind == Kind.OBSERVATION and (cells := rows.reading_rows(session, entry)):
        connection.execute(readings.insert(), cells)
    elif entry.kind == Kind.RESULT and (cells := rows.result_rows(session, entry)):
        connection.execute(schema.results.insert(), cells)
    elif entry.kind == Kind.DONE:
        step = rows.entries_of_step(entry)
        within = (readings.c.session == session) & readings.c.entry.between(step.start, step.stop)
        connection.execute(readings.update().where(within).values(kept=True))
    elif status := rows.status_after(entry):
        this = sessions.c.session == session
        connection.execute(sessions.update().where(this).values(status=status))
