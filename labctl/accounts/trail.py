"""The audit trail: a hash chain of changes, each entered in the change's own transaction."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, select

from labctl.records import Records
from labctl.records.accounts_schema import audit, audit_end
from labctl.records.entries import encode
from labctl.records.schema import equipment
from labctl.records.searching import Found, holds, joined, paged, words_of

_LOGIN: ContextVar[str] = ContextVar("login", default="")
_REGISTER_COLUMNS = ("id", "content", "changed", "changed_by", "reason")


class Topic(StrEnum):
    account = "account"
    certificate = "certificate"
    register = "register"
    review = "review"
    rule = "rule"
    session = "session"


class Entry(NamedTuple):
    """One entry of the audit trail.

    Its hash covers the previous hash and the other fields in this order. This is a stored format.
    `login` is the account whose password was checked; without one, `name` is only what was typed.
    `seal` is a digest of the subject as it then stood.
    """

    entry: int
    time: str
    login: str
    name: str
    topic: str
    subject: str
    action: str
    remark: str
    seal: str
    hash: str = ""

    @property
    def when(self) -> str:
        return self.time[:16].replace("T", " ")

    @property
    def who(self) -> str:
        return f"{self.name} ({self.login or 'no login'})".strip()

    def link(self, last: str) -> str:
        return digest([last, *self[:-1]])


@contextmanager
def logged_in(login: str) -> Iterator[None]:
    """Entries made in this block carry the login, also those of functions that take only a name."""
    token = _LOGIN.set(login)
    try:
        yield
    finally:
        _LOGIN.reset(token)


def digest(values: Iterable[object]) -> str:
    return hashlib.sha256(encode(list(values))).hexdigest()


def first(connection: Connection) -> Entry | None:
    """None in a database that has never had an account."""
    row = connection.execute(select(audit).order_by(audit.c.entry).limit(1)).first()
    return Entry._make(row) if row else None


def append(
    connection: Connection,
    name: str,
    topic: Topic,
    subject: str,
    action: str,
    *,
    remark: str = "",
    seal: str = "",
) -> None:
    # From the recorded end, so that a new entry cannot hide that others were cut off.
    count, last = connection.execute(select(audit_end)).first() or (0, "")
    now = datetime.now().astimezone().isoformat(timespec="seconds")
    new = Entry(count + 1, now, _LOGIN.get(), name, topic.value, subject, action, remark, seal)
    new = new._replace(hash=new.link(last))
    connection.execute(audit.insert(), new._asdict())
    connection.execute(audit_end.delete())
    connection.execute(audit_end.insert(), {"entries": new.entry, "hash": new.hash})


def entries(
    connection: Connection, topic: Topic, *conditions: ColumnElement[bool], subject: str = ""
) -> list[Entry]:
    """Oldest first."""
    query = select(audit).where(audit.c.topic == topic.value, *conditions).order_by(audit.c.entry)
    if subject:
        query = query.where(audit.c.subject == subject)
    return [Entry._make(row) for row in connection.execute(query)]


def is_intact(connection: Connection, entry: Entry) -> bool:
    """Whether it follows from the one before it. `verify` checks them all."""
    last = connection.scalar(select(audit.c.hash).where(audit.c.entry == entry.entry - 1))
    return entry.link(last or "") == entry.hash


def find_entries(records: Records, search: str, *, page: int, size: int) -> Found[Entry]:
    """The entries that contain every word of the search, newest first."""
    c = audit.c
    text = joined(c.time, c.login, c.name, c.topic, c.subject, c.action, c.remark)
    query = select(audit).where(*(holds(text, word) for word in words_of(search)))
    found = paged(records, query.order_by(c.entry.desc()), page, size)
    return found.of([Entry._make(row[: len(Entry._fields)]) for row in found.items])


def register_rows(connection: Connection) -> list[tuple[str, ...]]:
    query = select(*(equipment.c[name] for name in _REGISTER_COLUMNS))
    return [tuple(row) for row in connection.execute(query.order_by(equipment.c.revision))]


def enter_register_rows(
    connection: Connection, rows: Iterable[tuple[str, ...]], action: str = "revised"
) -> None:
    for row in rows if first(connection) else ():
        item, _, _, by, why = row
        append(connection, by, Topic.register, item, action, remark=why, seal=digest(row))
