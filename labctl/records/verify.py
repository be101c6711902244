"""Verifies a journal's hash chain, and that the plain tables agree with the journal."""

from collections.abc import Iterable, Iterator

from sqlalchemy import Connection, Table, select, union

from labctl.records import schema
from labctl.records.entries import Entry, first_link, link
from labctl.records.records import Records
from labctl.records.rows import DerivedRows, Row

_TABLES = (schema.sessions, schema.journal, schema.readings, schema.results)


class BrokenChain(Exception):
    """A journal's hash chain is broken. The message says at which entry."""


def verify(records: Records, session: str | None = None) -> list[str]:
    """What is wrong with one session, or with all. An empty list means intact."""
    with records.database.reading() as connection:
        names = [session] if session else _names_in_any_table(connection)
        return [
            f"session {name}: {problem}"
            for name in names
            for problem in _problems(connection, name)
        ]


def session_named(records: Records, name: str) -> str:
    """As `Records.load`, but a whole name also finds a session whose own row is damaged."""
    with records.database.reading() as connection:
        rows = (select(table.c.session).where(table.c.session == name) for table in _TABLES)
        is_whole = any(connection.scalar(query.limit(1)) for query in rows)
    return name if is_whole else records.load(name).name


def chained(session: str, entries: Iterable[Entry]) -> Iterator[Entry]:
    """Pass entries on for as long as each follows from the last."""
    last = first_link(session)
    for number, entry in enumerate(entries, start=1):
        if entry.number != number:
            raise BrokenChain(f"entry {number} of the journal is missing")
        is_well_formed = isinstance(entry.data, bytes) and isinstance(entry.time_s, float)
        if not is_well_formed or entry.hash != link(last, *entry[:-1]):
            raise BrokenChain(f"entry {number} of the journal was changed or moved")
        last = entry.hash
        yield entry


def _names_in_any_table(connection: Connection) -> list[str]:
    return sorted(connection.scalars(union(*(select(table.c.session) for table in _TABLES))))


def _problems(connection: Connection, name: str) -> Iterator[str]:
    c = schema.journal.c
    query = select(c.entry, c.time_s, c.kind, c.channel, c.data, c.hash).where(c.session == name)
    expected = DerivedRows(name)
    last = None
    try:
        with connection.execute(query.order_by(c.entry)) as stored:
            for last in chained(name, (Entry(*row) for row in stored)):
                expected.absorb(last)
    except BrokenChain as error:
        yield str(error)
        return
    if last is None:
        yield "its journal is missing"
        return

    session = expected.session | {"session": name, "entries": last.number, "seal": last.hash.hex()}
    length = connection.scalar(
        select(schema.sessions.c.entries).where(schema.sessions.c.session == name)
    )
    if isinstance(length, int) and length > last.number:
        yield f"the journal ends at entry {last.number} of {length}"
        return
    yield from _differences(connection, schema.sessions, name, [session])
    yield from _differences(connection, schema.readings, name, expected.readings)
    yield from _differences(connection, schema.results, name, expected.results)


def _differences(
    connection: Connection, table: Table, name: str, expected: list[Row]
) -> Iterator[str]:
    keys = [column.name for column in table.primary_key]
    found = connection.execute(select(table).where(table.c.session == name)).mappings()
    stored = {tuple(row[key] for key in keys): dict(row) for row in found}

    def place(key: tuple[object, ...]) -> str:
        where = ", ".join(f"{name} {value}" for name, value in zip(keys, key, strict=True))
        return f"the row of {table.name} for {where}"

    for row in expected:
        key = tuple(row[key] for key in keys)
        if key not in stored:
            yield f"{place(key)} is missing"
        elif stored.pop(key) != row:
            yield f"{place(key)} was changed"
    for key in stored:
        yield f"{place(key)} is not in the journal"
