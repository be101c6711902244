"""Checks a certificate's signatory and approvals, and enters it in the audit trail.

This applies to a database with accounts, in the transaction that stores the certificate.
"""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from labctl.accounts import trail
from labctl.accounts.people import acting
from labctl.accounts.reviews import unapproved
from labctl.accounts.roles import Role
from labctl.accounts.trail import Topic
from labctl.errors import InputError, StorageError

Row = Mapping[str, Any]


def admit_issued(connection: Connection, row: Row) -> None:
    if trail.first(connection):
        acting(connection, row["issued_by"], Role.signatory)
        if lacking := _lacking(connection, row):
            raise InputError(f"The certificate cannot be issued. It still needs {lacking}.")
        _enter(connection, row, "issued")


def admit_from_bench(connection: Connection, row: Row) -> None:
    """Accept a bench's certificate only if its session was approved, or it predates accounts.

    Otherwise a bench could avoid review by leaving the laboratory and joining again.
    """
    if beginning := trail.first(connection):
        is_older = datetime.fromisoformat(row["issued"]) < datetime.fromisoformat(beginning.time)
        if not is_older and (lacking := _lacking(connection, row)):
            raise StorageError(
                f"It was issued without the laboratory's review, and needs {lacking}."
            )
        _enter(connection, row, "taken over from a bench")


def _lacking(connection: Connection, row: Row) -> str:
    names = filter(None, (row["session"], row["before_session"]))
    return " and ".join(unapproved(connection, names))


def _enter(connection: Connection, row: Row, action: str) -> None:
    replaces = f", in place of {row['replaces']}" if row["replaces"] else ""
    remark = f"Session {row['session']}{replaces}"
    where = (Topic.certificate, row["number"], action)
    trail.append(connection, row["issued_by"], *where, remark=remark, seal=row["hash"])
