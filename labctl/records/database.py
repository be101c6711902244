"""One SQLite file: recognising it, migrating it, copying it, and transactions on it."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import Connection, QueuePool, StaticPool, create_engine, inspect, text
from sqlalchemy.exc import DBAPIError

from labctl.errors import InputError, StorageError

_MIGRATIONS = Path(__file__).with_name("migrations")
_BUSY_TIMEOUT_S = 20
# Alembic keeps its context in a global, so one thread migrates at a time.
_PREPARING = threading.Lock()


def _known_revisions() -> list[str]:
    """Read off the file names, since importing Alembic would slow every command."""
    return sorted(path.name[:4] for path in _MIGRATIONS.glob("versions/[0-9]*.py"))


class Database:
    """Checked and migrated at first use. Only writing creates the file; None keeps it in memory."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._is_ready = False
        self._engine = create_engine(
            "sqlite://",
            creator=self._connect,
            poolclass=QueuePool if path else StaticPool,
            isolation_level="AUTOCOMMIT",
        )

    def exists(self) -> bool:
        return self.path is None or self.path.exists()

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A consistent view, also while a run is writing. An absent file reads as empty."""
        if not self.exists():
            with closing(Database(None)) as empty, empty.reading() as connection:
                yield connection
            return
        self._prepare()
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """All or nothing, and on the disk when the block ends."""
        self._prepare()
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def connect_for_appending(self) -> Connection:
        """A connection that a journal keeps for a whole run, managing its own transactions."""
        self._prepare()
        with self.explained():
            return self._engine.connect()

    def check(self) -> None:
        """Refuse a file that is not a database of this release, or that could not be made."""
        if self.exists():
            self._prepare()
        elif self.path and not self.path.absolute().parent.is_dir():
            raise InputError(f"{self.path}: there is no folder {self.path.parent}.")

    def copy_to(self, target: Path) -> None:
        """Make a consistent copy, also while a run is writing. It appears whole or not at all."""
        partial = target.with_name(target.name + ".partial")
        try:
            with (
                self.explained(),
                closing(self._connect()) as source,
                closing(sqlite3.connect(partial)) as copy,
            ):
                source.backup(copy)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn SQLite's errors into ours."""
        try:
            yield
        except (sqlite3.Error, DBAPIError) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
                raise self._not_ours() from error
            raise StorageError(f"{self.path}: {cause}.") from error

    def _not_ours(self) -> InputError:
        return InputError(f"{self.path} is not a labctl database. Name another file with --db.")

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self.path or ":memory:",
            timeout=_BUSY_TIMEOUT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")
            connection.execute("PRAGMA foreign_keys = ON")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self.explained(), self._engine.connect() as connection:
            raw = raw_connection(connection)
            raw.execute(begin)
            with raw:
                yield connection

    def _prepare(self) -> None:
        with _PREPARING:
            if self._is_ready:
                return
            with self._transaction("BEGIN") as connection:
                revision = self._revision(connection)
            if revision != _known_revisions()[-1]:
                self._migrate(revision)
            self._is_ready = True

    def _revision(self, connection: Connection) -> str | None:
        tables = set(inspect(connection).get_table_names())
        if not tables:
            return None
        if not tables >= {"alembic_version", "sessions", "journal"}:
            raise self._not_ours()
        revision = str(connection.scalar(text("SELECT version_num FROM alembic_version")))
        if revision not in _known_revisions():
            raise InputError(
                f"{self.path} was written by a newer release of labctl (schema {revision}; "
                f"this one knows up to {_known_revisions()[-1]}). Upgrade labctl to open it."
            )
        return revision

    def _migrate(self, revision: str | None) -> None:
        from alembic import command
        from alembic.config import Config

        if revision and self.path:
            stamp = f"{datetime.now(UTC):%Y%m%dT%H%M%S}"
            self.copy_to(self.path.with_name(f"{self.path.name}.schema-{revision}-{stamp}.backup"))
        with self.explained(), self._engine.connect() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        config = Config()
        config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        # Unless SQLAlchemy knows of the transaction, Alembic commits it after the first migration.
        with self._transaction("BEGIN IMMEDIATE") as connection, connection.begin():
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def raw_connection(connection: Connection) -> sqlite3.Connection:
    raw = connection.connection.driver_connection
    assert isinstance(raw, sqlite3.Connection)
    return raw
