"""Records which laboratory's server a bench's database belongs to, from its first sync on."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, select

from labctl.errors import InputError
from labctl.records.address import Server
from labctl.records.records import Records
from labctl.records.schema import laboratory


@dataclass(frozen=True)
class Membership:
    """The server that a bench has joined.

    `synced` is when a sync last went through to its end.
    """

    server: Server
    synced: datetime | None


def membership(records: Records) -> Membership | None:
    with records.database.reading() as connection:
        row = connection.execute(select(laboratory)).first()
    if row is None:
        return None
    return Membership(Server(row.server), row.synced and datetime.fromisoformat(row.synced))


def join(records: Records, server: Server) -> None:
    """A new address keeps what is known of the laboratory, since servers get renamed."""
    if (known := membership(records)) and known.server == server:
        return
    with records.database.writing() as connection:
        if not connection.execute(laboratory.update().values(server=server.url)).rowcount:
            connection.execute(laboratory.insert(), {"server": server.url, "last_certificates": ""})


def leave(records: Records) -> None:
    with records.database.writing() as connection:
        connection.execute(laboratory.delete())


def refuse_at_a_bench(connection: Connection, what: str) -> None:
    """`what` is something that a laboratory does in one place, such as "keeps the register"."""
    if server := connection.scalar(select(laboratory.c.server)):
        raise InputError(
            f'This bench belongs to a laboratory, whose server {what}. Use --db "{server}", '
            "or the laboratory's console."
        )
