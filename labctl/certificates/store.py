"""Issued certificates in the database: numbering, storing, finding and verifying them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, select

from labctl.accounts.certifying import admit_issued
from labctl.certificates import chain
from labctl.certificates.chain import REAL, SIMULATED, SeriesEnd
from labctl.certificates.files import Files
from labctl.certificates.particulars import Particulars
from labctl.errors import InputError, StorageError
from labctl.records import Records, schema
from labctl.records.membership import refuse_at_a_bench
from labctl.reports.tables import file_stem

_NUMBERING = "gives the numbers of certificates, so that none is given twice"


@dataclass(frozen=True)
class Issued:
    """The record of an issued certificate.

    `before` is the session before adjustment, whose results the certificate also states.
    """

    number: str
    session: str
    simulated: bool
    issued: datetime
    issued_by: str
    particulars: Particulars
    before: str = ""
    replaces: str = ""
    reason: str = ""
    replaced_by: str = ""
    hash: str = field(default="", repr=False, compare=False)


def issued(records: Records, session: str | None = None) -> list[Issued]:
    """All certificates, or those of one session, oldest first within each series."""
    if session is None:
        return _select(records)
    return _select(records, schema.certificates.c.session == records.load(session).name)


def latest(records: Records, *, simulated: bool) -> Issued | None:
    """The certificate with the highest serial number of its series."""
    c = schema.certificates.c
    in_series = c.series == (SIMULATED if simulated else REAL)
    highest = select(func.max(c.serial)).where(in_series).correlate(None).scalar_subquery()
    return next(reversed(_select(records, in_series, c.serial == highest)), None)


def resting_on(records: Records, sessions: Iterable[str]) -> list[Issued]:
    """The certificates that state results of these sessions, before adjustment or after."""
    c, names = schema.certificates.c, list(sessions)
    return _select(records, c.session.in_(names) | c.before_session.in_(names))


def in_force(records: Records, session: str) -> Issued | None:
    """The session's certificate that no amendment has replaced."""
    return next((each for each in issued(records, session) if not each.replaced_by), None)


def find(records: Records, number: str, session: str = "") -> Issued:
    """Where benches on their own gave a number twice, the session tells which is meant."""
    found = _select(records, schema.certificates.c.number == number)
    if not found:
        raise InputError(f"There is no certificate {number!r}. See: labctl certificates")
    found = [each for each in found if each.session == session] or found
    if len(sessions := sorted({each.session for each in found})) > 1:
        raise InputError(
            f"Benches on their own gave the number {number} to sessions {' and '.join(sessions)}. "
            "Name one of these sessions."
        )
    return min(found, key=lambda each: bool(each.replaced_by))


def find_by_file(records: Records, data: bytes) -> Issued | None:
    """The certificate whose PDF or DCC is exactly this."""
    c = schema.certificates.c
    # The lengths spare SQLite the reading of every file.
    pdf, dcc = ((func.length(file) == len(data)) & (file == data) for file in (c.pdf, c.dcc))
    return next(iter(_select(records, pdf | dcc)), None)


def fetch(records: Records, number: str, session: str = "") -> Files:
    """The files as they were stored. A certificate that has been changed is not handed out."""
    found = find(records, number, session)
    with records.database.reading() as connection:
        row = chain.whole_row(connection, found.number, found.hash)
        if problem := next(chain.row_problems(connection, row), None):
            raise StorageError(f"{problem}. Restore the database from a backup.")
    return Files(stem_for(number), row["pdf"], row["dcc"], number)


def stem_for(number: str) -> str:
    return f"certificate-{file_stem(number)}"


def series_end(records: Records, *, simulated: bool) -> SeriesEnd:
    with records.database.reading() as connection:
        refuse_at_a_bench(connection, _NUMBERING)
        return chain.end_of(connection, SIMULATED if simulated else REAL)


def series_problems(records: Records, *, simulated: bool) -> list[str]:
    with records.database.reading() as connection:
        return list(chain.gaps(connection, SIMULATED if simulated else REAL))


def append(records: Records, end: SeriesEnd, certificate: Issued, files: Files) -> bool:
    """Store the certificate that follows `end`; False if another has taken its place meanwhile."""
    old = find(records, certificate.replaces, certificate.session) if certificate.replaces else None
    row = {
        "number": certificate.number,
        "series": end.series,
        "serial": end.serial + 1,
        "session": certificate.session,
        "seal": records.load(certificate.session).seal,
        "before_session": certificate.before or None,
        "before_seal": records.load(certificate.before).seal if certificate.before else None,
        "issued": certificate.issued.isoformat(timespec="seconds"),
        "issued_by": certificate.issued_by,
        "replaces": certificate.replaces or None,
        "replaces_hash": old and old.hash,
        "reason": certificate.reason or None,
        "particulars": certificate.particulars.model_dump_json(),
        "pdf": files.pdf,
        "dcc": files.dcc,
    }
    with records.database.writing() as connection:
        refuse_at_a_bench(connection, _NUMBERING)
        if chain.end_of(connection, end.series) != end:
            return False
        row["hash"] = chain.link(end.hash, row)
        admit_issued(connection, row)
        chain.add(connection, row, end.hash)
    return True


def verify_certificates(records: Records, session: str | None = None) -> list[str]:
    """What is wrong with the series, and with all certificates or those of one session."""
    c = schema.certificates.c
    query = select(c.number, c.hash).order_by(c.series, c.serial)
    if session is not None:
        query = query.where(c.session == session)
    with records.database.reading() as connection:
        problems = [*chain.gaps(connection, REAL), *chain.gaps(connection, SIMULATED)]
        for key in connection.execute(query).all():
            problems += chain.row_problems(connection, chain.whole_row(connection, *key))
    return problems


def doubles(connection: Connection, column: ColumnElement[str]) -> list[str]:
    """The numbers, or sessions, that benches on their own gave several certificates in force."""
    query = select(column).where(_successor().is_(None)).group_by(column)
    return sorted(connection.scalars(query.having(func.count() > 1)))


def numbers_given_twice(records: Records) -> list[str]:
    with records.database.reading() as connection:
        return doubles(connection, schema.certificates.c.number)


def _successor() -> ColumnElement[str]:
    later = schema.certificates.alias("later").c
    replacing = later.replaces_hash == schema.certificates.c.hash
    return select(func.min(later.number)).where(replacing).scalar_subquery()


def _select(records: Records, *conditions: ColumnElement[bool]) -> list[Issued]:
    c = schema.certificates.c
    light = (column for column in c if column.name not in ("pdf", "dcc"))
    query = select(*light, _successor().label("replaced_by")).where(*conditions)
    with records.database.reading() as connection:
        rows = connection.execute(query.order_by(c.series, c.serial, c.issued)).mappings().all()
    return [_issued(dict(row)) for row in rows]


def _issued(row: Mapping[str, Any]) -> Issued:
    try:
        return Issued(
            number=row["number"],
            session=row["session"],
            simulated=row["series"] == SIMULATED,
            issued=datetime.fromisoformat(row["issued"]),
            issued_by=row["issued_by"],
            particulars=Particulars.model_validate_json(row["particulars"]),
            before=row["before_session"] or "",
            replaces=row["replaces"] or "",
            reason=row["reason"] or "",
            replaced_by=row["replaced_by"] or "",
            hash=row["hash"],
        )
    except (TypeError, ValueError) as error:
        raise StorageError(f"Certificate {row['number']} is damaged. Run: labctl verify") from error
