"""Searches sessions, gauges and customers. The database does the searching and paging."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, Generic, TypeVar

from sqlalchemy import ColumnElement, Select, case, func, select

from labctl.records.records import NEWEST_FIRST, Records, Session
from labctl.records.schema import sessions

T = TypeVar("T")

_MOST_WORDS = 10
_c = sessions.c


@dataclass(frozen=True)
class Found(Generic[T]):
    """One page of `total` items. Pages count from 1; asking past the `last` gives that."""

    items: Sequence[T]
    number: int
    last: int
    total: int

    def of(self, items: Sequence[Any]) -> "Found[Any]":
        return Found(items, self.number, self.last, self.total)


def paged(records: Records, query: "Select[*tuple[Any, ...]]", page: int, size: int) -> Found[Any]:
    """Rows and count come from one pass, since matching words is what takes the time."""
    number = max(page, 1)
    counted = query.add_columns(func.count().over().label("total")).limit(size)
    with records.database.reading() as connection:
        rows = connection.execute(counted.offset((number - 1) * size)).all()
    if not rows and number > 1:
        return paged(records, query, paged(records, query, 1, size).last, size)
    total = rows[0].total if rows else 0
    return Found(rows, number, max(1, -(-total // size)), total)


def words_of(search: str) -> list[str]:
    return search.replace("\0", " ").split()[:_MOST_WORDS]


def holds(text: ColumnElement[str], word: str, after: str = "") -> ColumnElement[bool]:
    """Whatever the case. SQLite's LIKE and lower() know only that of ASCII."""
    return text.regexp_match(f"(?i){after}{re.escape(word)}")


def joined(*texts: ColumnElement[str]) -> ColumnElement[str]:
    return reduce(lambda left, right: left.concat(" ").concat(right), texts)


def named(records: Records, names: Sequence[str]) -> list[Session]:
    """In the order given."""
    found = {session.name: session for session in records.newest(_c.session.in_(names))}
    return [found[name] for name in names if name in found]


def running(records: Records) -> list[Session]:
    return [s for s in records.newest(_c.status == "running") if s.status == "running"]


def find_sessions(
    records: Records, search: str = "", *conditions: ColumnElement[bool], page: int, size: int
) -> Found[Session]:
    """The sessions that contain every word of the search, newest first."""
    alive = [session.name for session in running(records)]
    is_dead = (_c.status == "running") & _c.session.not_in(alive)
    text = joined(
        *(_c.session, func.substr(_c.started, 1, 10), _c.procedure),
        *(_c.gauge_model, _c.gauge_serial, _c.customer, _c.operator),
        case((is_dead, "interrupted"), else_=_c.status),
        case((_c.simulated, "simulated"), else_=""),
    )
    query = select(_c.session).where(*conditions, *(holds(text, w) for w in words_of(search)))
    found = paged(records, query.order_by(*NEWEST_FIRST), page, size)
    return found.of(named(records, [row.session for row in found.items]))


def earlier_of_gauge(records: Records, session: Session, most: int) -> Sequence[Session]:
    """Its complete sessions by the same procedure, newest first."""
    alike = (_c.gauge_serial == session.gauge_serial, _c.procedure == session.procedure)
    earlier = (_c.status == "complete", _c.started < session.started.isoformat())
    return find_sessions(records, "", *alike, *earlier, page=1, size=most).items


def calibrations(records: Records, search: str, most: int) -> Found[Session]:
    return find_sessions(records, search, _c.status == "complete", page=1, size=most)


def find_gauges(
    records: Records, search: str, *, page: int, size: int
) -> Found[tuple[Session, int]]:
    """Each gauge's latest complete session and its number of them, newest first."""
    latest = func.max(joined(_c.started, _c.session)).label("latest")
    text = joined(_c.gauge_serial, _c.gauge_model, _c.customer)
    query = (
        select(latest, func.count().label("calibrations"))
        .where(_c.status == "complete", _c.gauge_serial != "")
        .group_by(_c.gauge_serial)
        .having(*(func.max(case((holds(text, w), 1), else_=0)) == 1 for w in words_of(search)))
    )
    found = paged(records, query.order_by(latest.desc()), page, size)
    counts = {row.latest.partition(" ")[2]: row.calibrations for row in found.items}
    return found.of([(session, counts[session.name]) for session in named(records, list(counts))])
