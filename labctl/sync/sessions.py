"""Uploads sessions' journals. Each arrives whole or not at all, and is only ever extended."""

from sqlalchemy import Connection, select, text

from labctl.errors import StorageError
from labctl.records import Records, Session, schema
from labctl.records.database import ServerLost
from labctl.records.entries import first_link
from labctl.records.journal import store_all
from labctl.records.verify import verify
from labctl.sync.report import Report

# `labctl.records.entries.link` again, for the server to work out over the rows as it stored them.
_SOUND_LINKS = text(r"""
    SELECT count(*) FROM (
        SELECT hash = sha256(
            coalesce(lag(hash) OVER (ORDER BY entry), :first)
            || int8send(row_number() OVER (ORDER BY entry)) || float8send(time_s)
            || textsend(kind) || bytea '\x00' || textsend(channel) || bytea '\x00' || data
        ) AND entry = row_number() OVER (ORDER BY entry) AS is_sound
        FROM journal WHERE session = :session
    ) AS links WHERE is_sound
""")


def send_sessions(bench: Records, server: Records, report: Report) -> None:
    """A session that is running now waits for the next sync."""
    for name in sorted(name for name, _ in _seals(bench) - _seals(server)):
        try:
            session = bench.load(name)
            if session.status != "running" and _send(bench, server, session):
                report.sessions.append(name)
        except ServerLost:
            raise
        except StorageError as error:
            report.problems.append(f"Session {name} was not sent. {error}")


def _seals(records: Records) -> set[tuple[str, str]]:
    c = schema.sessions.c
    with records.database.reading() as connection:
        return {(name, seal) for name, seal in connection.execute(select(c.session, c.seal))}


def _send(bench: Records, server: Records, session: Session) -> bool:
    """Whether any of it was new to the server."""
    name = session.name
    if problems := verify(bench, name):
        raise StorageError(f"It is damaged at this bench: {problems[0]}.")
    with server.database.writing(name) as connection:
        known = _entries_in_common(bench, connection, session)
        if known == session.entries:
            return False
        store_all(connection, name, bench.entries(name, first=known + 1, last=session.entries))
        sound = connection.scalar(_SOUND_LINKS, {"session": name, "first": first_link(name)})
        if sound != session.entries or _hash_of(connection, name, sound) != session.seal:
            raise StorageError("On the server its journal does not come to its seal.")
    return True


def _entries_in_common(bench: Records, connection: Connection, session: Session) -> int:
    c = schema.sessions.c
    there = connection.execute(select(c.entries, c.status).where(c.session == session.name)).first()
    if there is None:
        return 0
    common: int = min(there.entries, session.entries)
    with bench.database.reading() as here:
        is_same = _hash_of(here, session.name, common) == _hash_of(connection, session.name, common)
    if not is_same or (there.status == "complete" and common < session.entries):
        raise StorageError(
            "The server has it with another journal; was it resumed in two places? "
            "Both stay as they are."
        )
    return common


def _hash_of(connection: Connection, session: str, entry: int) -> str:
    c = schema.journal.c
    found = connection.scalar(select(c.hash).where(c.session == session, c.entry == entry))
    return found.hex() if found else ""
