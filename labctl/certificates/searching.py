"""Searches issued certificates, sessions that wait for one, and customers.

The database does the searching and paging.
"""

import json
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from sqlalchemy import func, select

from labctl.certificates import store
from labctl.certificates.reliance import Use, _standards
from labctl.certificates.store import Issued
from labctl.records import Records, Session
from labctl.records.schema import certificates, journal, sessions
from labctl.records.searching import Found, find_sessions, holds, joined, named, paged, words_of
from labctl.runner.history import Header, History

_RECENT_CERTIFICATES = 1000
_A_QUERY = 200
_WITHIN_PARTICULARS = r'"(?:customer|item|order)":"(?:[^"\\]|\\.)*'
_c, _s = certificates.c, sessions.c


def waiting(records: Records, search: str, *, page: int, size: int) -> Found[Session]:
    """Complete sessions whose results no certificate states, newest first."""
    before = select(_c.before_session).where(_c.before_session.is_not(None))
    unstated = (_s.session.not_in(select(_c.session)), _s.session.not_in(before))
    return find_sessions(records, search, _s.status == "complete", *unstated, page=page, size=size)


def find_issued(
    records: Records, search: str, *, page: int, size: int
) -> Found[tuple[Issued, Session]]:
    """The certificates that match every word of the search, newest first.

    A word may be in the number, customer, gauge, order or signatory.
    """
    text = joined(_c.number, _c.session, _c.issued_by, _s.gauge_model, _s.gauge_serial)
    conditions = (
        holds(text, word) | holds(_c.particulars, _as_in_json(word), _WITHIN_PARTICULARS)
        for word in words_of(search)
    )
    query = select(_c.hash).join(sessions, _s.session == _c.session).where(*conditions)
    found = paged(records, query.order_by(_c.issued.desc(), _c.serial.desc()), page, size)
    hashes = [row.hash for row in found.items]
    issued = {each.hash: each for each in store._select(records, _c.hash.in_(hashes))}
    listed = [issued[each] for each in hashes]
    return found.of(list(zip(listed, named(records, [c.session for c in listed]), strict=True)))


def customers(records: Records) -> list[str]:
    with records.database.reading() as connection:
        names = set(connection.scalars(select(_s.customer).distinct()))
    names |= {name for _, name, _ in _recently_addressed(records)}
    return sorted(names - {""}, key=str.casefold)


def address_of(records: Records, customer: str) -> str:
    """The latest that a certificate or a session gave this customer."""
    given = [(time, at) for time, name, at in _recently_addressed(records) if name == customer]
    for session in find_sessions(records, "", _s.customer == customer, page=1, size=20).items:
        header = Header.model_validate_json(next(records.entries(session.name, last=1)).data)
        given.append((session.started.isoformat(), header.job.customer_address))
    return max((pair for pair in given if pair[1]), default=("", ""))[1]


def uses_back_from(
    records: Records, name: str, first: date, last: date, before: str
) -> Iterator[tuple[str, Use | None]]:
    """Each session whose name sorts `before` this, newest first, with its use of a standard.

    No query can tell that, so the caller takes as many as it has time for.
    """
    ending = (journal.c.session == _s.session) & (journal.c.entry == _s.entries)
    query = select(_s.session, _s.started, journal.c.time_s).join(journal, ending)
    query = query.where(func.substr(_s.started, 1, 10) <= last.isoformat())
    while True:
        with records.database.reading() as connection:
            part = query.where(_s.session < before) if before else query
            rows = connection.execute(part.order_by(_s.session.desc()).limit(_A_QUERY)).all()
        for session, started, time_s in rows:
            # A day more, in case the clock's offset changed before a resume.
            latest = datetime.fromisoformat(started) + timedelta(days=1, seconds=time_s)
            is_due = latest.date() >= first
            yield session, _use_in(records, records.load(session), name, first) if is_due else None
        if len(rows) < _A_QUERY:
            return
        before = rows[-1].session


def _use_in(records: Records, session: Session, name: str, first: date) -> Use | None:
    history = History.load(records, session.name)
    ended = history.ended or history.segments[-1][1].start
    used = next((each for each in _standards(history) if each.id == name), None)
    if used is None or ended.date() < first:
        return None
    numbers = tuple(each.number for each in store.resting_on(records, [session.name]))
    return Use(session, used.certificate.number if used.certificate else None, numbers)


def _recently_addressed(records: Records) -> Iterator[tuple[str, str, str]]:
    recent = select(_c.hash).order_by(_c.serial.desc()).limit(_RECENT_CERTIFICATES)
    with records.database.reading() as connection:
        rows = connection.execute(select(_c.issued, _c.particulars).where(_c.hash.in_(recent)))
        for issued, text in rows.all():
            particulars = json.loads(text)
            yield issued, particulars["customer"], particulars["customer_address"]


def _as_in_json(word: str) -> str:
    return json.dumps(word, ensure_ascii=False)[1:-1]
