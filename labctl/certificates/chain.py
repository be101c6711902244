"""Links issued certificates in hash chains, like a journal's entries. Rows are only added.

A series on one PC is one chain. A laboratory's also holds the chains of benches that numbered
their own certificates before they joined it, and goes on from the end of the longest. So every
count up to the last has a certificate, and no new number can repeat an old one.
"""

import hashlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, select

from labctl.records import schema
from labctl.records.entries import encode
from labctl.records.schema import certificates, sessions

REAL, SIMULATED = "real", "simulated"
# What a row's hash covers, in order. This is a stored format.
_HASHED = (
    *("number", "series", "serial", "session", "seal", "before_session", "before_seal"),
    *("issued", "issued_by", "replaces", "reason", "particulars", "pdf", "dcc"),
)


class SeriesEnd(NamedTuple):
    """The last certificate of a series; serial 0 before the first."""

    series: str
    serial: int = 0
    hash: str = ""

    def next_number(self, prefix: str, year: int) -> str:
        parts = ("SIM" if self.series == SIMULATED else prefix, year, f"{self.serial + 1:04d}")
        return "-".join(str(part) for part in parts if part)


def end_of(connection: Connection, series: str) -> SeriesEnd:
    return next(iter(_ends(connection, series)), SeriesEnd(series))


def is_there(connection: Connection, end: SeriesEnd) -> bool:
    return end.hash in _hashes_at(connection, end.series, end.serial)


def link(last: str, row: Mapping[str, Any]) -> str:
    values = (row[name] for name in _HASHED)
    digested = [hashlib.sha256(v).hexdigest() if isinstance(v, bytes) else v for v in values]
    return hashlib.sha256(encode([last, *digested])).hexdigest()


def add(connection: Connection, row: Mapping[str, Any], last: str) -> None:
    """Store a whole row, which follows the certificate with the hash `last`."""
    connection.execute(certificates.insert(), dict(row))
    connection.execute(schema.series.delete().where(schema.series.c.hash == last))
    connection.execute(schema.series.insert(), {key: row[key] for key in SeriesEnd._fields})


def whole_row(connection: Connection, number: str, link: str) -> dict[str, Any]:
    this = (certificates.c.number == number) & (certificates.c.hash == link)
    return dict(connection.execute(select(certificates).where(this)).mappings().one())


def preceding(connection: Connection, row: Mapping[str, Any]) -> str | None:
    """The hash that the row follows from: "" for a first, and None if there is no such one."""
    candidates = _candidates(connection, row)
    return next((c for c in candidates if isinstance(c, str) and link(c, row) == row["hash"]), None)


def gaps(connection: Connection, series: str) -> Iterator[str]:
    c = certificates.c
    query = select(c.serial).where(c.series == series).distinct().order_by(c.serial)
    last = 0
    for serial in connection.scalars(query).all():
        if serial != last + 1:
            yield f"certificate no. {last + 1} of the {series} series is missing"
            return
        last = serial
    ends = _ends(connection, series)
    top = ends[0].serial if ends else 0
    lost = [end for end in ends if not is_there(connection, end)]
    if isinstance(top, int) and top > last:
        yield f"certificate no. {last + 1} of the {series} series is missing"
    elif top != last or (lost and len(ends) == 1):
        yield f"the record of where the {series} series of certificates ends was changed"
    elif lost:
        yield f"certificate no. {lost[0].serial} of a bench's own {series} series is missing"


def row_problems(connection: Connection, row: Mapping[str, Any]) -> Iterator[str]:
    c, name = certificates.c, f"certificate {row['number']}"
    if not _candidates(connection, row):
        yield f"{name} cannot be checked without the one before it"
    elif preceding(connection, row) is None:
        yield f"{name}: its record or its files were changed"
    elif row["replaces"] or row["replaces_hash"]:
        replaced = (c.number == row["replaces"]) & (c.hash == row["replaces_hash"])
        if not connection.scalar(select(func.count()).where(replaced)):
            yield f"{name}: the record of what it replaces was changed"
    for session, seal in (("session", "seal"), ("before_session", "before_seal")):
        now = connection.scalar(select(sessions.c.seal).where(sessions.c.session == row[session]))
        if now != row[seal]:
            yield f"{name}: session {row[session]} no longer has the seal that it prints"


def _ends(connection: Connection, series: str) -> list[SeriesEnd]:
    """The longest chain's first."""
    c = schema.series.c
    query = select(schema.series).where(c.series == series).order_by(c.serial.desc(), c.hash)
    return [SeriesEnd(*row) for row in connection.execute(query)]


def _candidates(connection: Connection, row: Mapping[str, Any]) -> list[str]:
    serial = row["serial"]
    if serial == 1 or not isinstance(serial, int):
        return [""]
    return _hashes_at(connection, row["series"], serial - 1)


def _hashes_at(connection: Connection, series: str, serial: int) -> list[str]:
    c = certificates.c
    return list(connection.scalars(select(c.hash).where(c.series == series, c.serial == serial)))
