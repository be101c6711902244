"""A laboratory's database: PostgreSQL, through psycopg. Imported only when a URL is given."""

import hashlib
import logging
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, create_engine, func, select
from sqlalchemy.exc import DBAPIError

from labctl.errors import InputError, StorageError
from labctl.records import schema
from labctl.records.address import Server
from labctl.records.database import Database, ServerLost
from labctl.records.sqlite import FileDatabase
from labctl.records.sqlite_files import appearing_whole

# A pulled cable gives no error by itself. The URL may set other times.
_PATIENCE = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 30_000,
}
# A PC that vanishes in mid-write must not hold up the others, and a number once given must be
# on the disk whatever the server's own setting.
_WRITING = """
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
SET LOCAL idle_in_transaction_session_timeout = '60s';
SET LOCAL lock_timeout = '120s';
SELECT set_config('synchronous_commit', 'on', true)
WHERE current_setting('synchronous_commit') = 'off'
"""
_READING = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
_ROWS_AT_ONCE = 200

# Otherwise psycopg prints its own remarks on a lost connection beside our message.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class ServerDatabase(Database):
    """A database on a PostgreSQL server.

    An empty database gets its tables at first use.
    """

    def __init__(self, server: Server) -> None:
        self._server = server
        engine = create_engine(
            "postgresql+psycopg://",
            creator=self._connect,
            pool_pre_ping=True,
            max_overflow=-1,
            hide_parameters=True,
            use_native_hstore=False,
        )
        super().__init__(server, engine)

    def reading(self) -> AbstractContextManager[Connection]:
        self._prepare()
        return self._looking()

    def writing(self, subject: str = "") -> AbstractContextManager[Connection]:
        self._prepare()
        return self._locked(subject)

    @contextmanager
    def turn(self, subject: str) -> Iterator[None]:
        with self._explained(), self._engine.connect() as connection:
            _lock(connection, f"turn for {subject}")
            try:
                yield
            finally:
                # Hanging up frees the lock, and cannot fail after the work is done.
                connection.invalidate()

    def copy_to(self, target: Path) -> None:
        with (
            appearing_whole(target) as partial,
            closing(FileDatabase(partial)) as copy,
            self.reading() as source,
            copy.writing() as connection,
        ):
            for table in schema.metadata.sorted_tables:
                query = select(table).execution_options(yield_per=_ROWS_AT_ONCE)
                for part in source.execute(query).mappings().partitions():
                    connection.execute(table.insert(), [dict(row) for row in part])

    @contextmanager
    def _looking(self) -> Iterator[Connection]:
        with self._explained(), self._engine.begin() as connection:
            connection.exec_driver_sql(_READING)
            yield connection

    def _migrating(self, revision: str | None) -> AbstractContextManager[Connection]:
        return self._locked("")

    @contextmanager
    def _locked(self, subject: str) -> Iterator[Connection]:
        with self._explained(), self._engine.begin() as connection:
            _lock(connection, subject)
            yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (psycopg.Error, DBAPIError) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            if not isinstance(cause, psycopg.Error):
                raise
            is_lost = isinstance(cause, psycopg.OperationalError)
            # Without its cause, which holds the connection and so the password.
            raise (ServerLost if is_lost else StorageError)(self._worded(cause)) from None

    def _worded(self, error: psycopg.Error) -> str:
        said = str(error).strip().partition("\n")[0].rpartition("failed: ")[2]
        said = said.removeprefix("FATAL:").strip().rstrip(".")
        for password in filter(None, (self._server.password, os.environ.get("PGPASSWORD"))):
            # One that the URL shows anyway would be given away by its blanks.
            if password not in self._server.url and password not in "password":
                said = said.replace(password, "***")
        hint = " Give the password in PGPASSWORD or libpq's password file." * ("password" in said)
        return f"{self}: {said}.{hint}"

    def _connect(self) -> psycopg.Connection[Any]:
        options: dict[str, Any] = _PATIENCE | conninfo_to_dict(self._server.url)
        options |= {"password": self._server.password or None, "client_encoding": "UTF8"}
        connection = psycopg.connect(**options, fallback_application_name="labctl")
        encoding = connection.info.parameter_status("server_encoding")
        if encoding != "UTF8":
            connection.close()
            raise InputError(
                f"{self} stores text as {encoding}, which cannot hold every name. "
                "Make the database with: createdb --encoding UTF8 --template template0"
            )
        # Fewer digits than these would change the times in a journal as they are read.
        connection.execute("SET extra_float_digits = 3")
        connection.commit()
        return connection


def _lock(connection: Connection, subject: str) -> None:
    digest = hashlib.sha256(f"labctl {subject}".encode()).digest()
    connection.exec_driver_sql(_WRITING)
    connection.execute(select(func.pg_advisory_xact_lock(int.from_bytes(digest[:8], signed=True))))
