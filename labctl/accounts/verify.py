"""Verifies the audit trail's hash chain, and that the tables agree with the trail."""

from collections.abc import Iterator
from itertools import zip_longest

from sqlalchemy import Connection, select

from labctl.accounts import trail
from labctl.accounts.trail import Entry, Topic
from labctl.records import Records
from labctl.records.accounts_schema import accounts, audit, audit_end
from labctl.records.schema import certificates


def verify_trail(records: Records) -> list[str]:
    with records.database.reading() as connection:
        problems = [*_chain(connection), *_accounts(connection)]
        if trail.first(connection):
            problems += [*_register(connection), *_certificates(connection)]
    return problems


def _chain(connection: Connection) -> Iterator[str]:
    count, last = 0, ""
    for entry in map(Entry._make, connection.execute(select(audit).order_by(audit.c.entry))):
        if entry.entry != count + 1:
            yield f"audit trail: entry {count + 1} is missing"
        elif not all(isinstance(text, str) for text in entry[1:]) or entry.link(last) != entry.hash:
            yield f"audit trail: entry {entry.entry} was changed"
        count, last = entry.entry, str(entry.hash)
    ends = [tuple(row) for row in connection.execute(select(audit_end))]
    if ends != ([(count, last)] if count else []):
        yield f"audit trail: entries after no. {count} are missing, or its end was changed"


def _accounts(connection: Connection) -> Iterator[str]:
    told = {entry.subject: entry.seal for entry in trail.entries(connection, Topic.account)}
    found = {row.login: _seal(tuple(row)) for row in connection.execute(select(accounts))}
    for login in sorted(told.keys() | found.keys(), key=str):
        if told.get(login) != found.get(login):
            what = "added" if login not in told else "changed" if login in found else "removed"
            yield f"account {login} was {what} without an entry in the audit trail"


def _register(connection: Connection) -> Iterator[str]:
    told = [(entry.subject, entry.seal) for entry in trail.entries(connection, Topic.register)]
    found = [(row[0], _seal(row)) for row in trail.register_rows(connection)]
    for entry, row in zip_longest(told, found):
        if entry != row:
            yield f"the register's {(entry or row)[0]} is not as the audit trail has it"
            return


def _certificates(connection: Connection) -> Iterator[str]:
    stored = set(connection.scalars(select(certificates.c.hash)))
    for entry in trail.entries(connection, Topic.certificate):
        if entry.seal not in stored:
            yield f"certificate {entry.subject} is not as the audit trail has it"


def _seal(row: tuple[object, ...]) -> str:
    """SQLite lets anything be put into any column."""
    return trail.digest(value.hex() if isinstance(value, bytes) else value for value in row)
