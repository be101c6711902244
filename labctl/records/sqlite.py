"""A bench's database: one SQLite file."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, NullPool, QueuePool, StaticPool, create_engine
from sqlalchemy.exc import DBAPIError

from labctl.errors import StorageError
from labctl.records.database import Database
from labctl.records.sqlite_files import (
    appearing_whole,
    copy_with_log,
    file_uri,
    has_log,
    is_write_protected,
    may_be_open,
)

_BUSY_TIMEOUT_S = 20
_PRIMARY_CODE = 0xFF
_PRIVATE_NAME = "copy.db"


class DamagedFile(StorageError):
    """SQLite finds the file's structure broken. `how` is what it says."""

    def __init__(self, database: Database, how: str) -> None:
        super().__init__(
            f"{database} is damaged ({how}). Put a backup in its place with: labctl restore BACKUP"
        )
        self.how = how


class FileDatabase(Database):
    """A database in a SQLite file.

    Only writing creates the file. With None for a path the database is in memory. A read-only file
    is never changed, and nothing is put beside it. Where SQLite could not read it without writing,
    as for a migration, a private copy is read in its place.
    """

    def __init__(self, path: Path | None, *, read_only: bool = False) -> None:
        read_only = read_only or (path is not None and is_write_protected(path))
        pool: dict[str, object] = {"poolclass": QueuePool, "max_overflow": -1}
        if path is None:
            pool = {"poolclass": StaticPool}
        elif read_only:
            # A connection that was kept would never see what another user has written since.
            pool = {"poolclass": NullPool}
        engine = create_engine(
            "sqlite://", creator=self._connect, isolation_level="AUTOCOMMIT", **pool
        )
        super().__init__(path, engine)
        # SQLite's own waiting polls, so that among a batch's journals one could lose for long.
        self._writer = threading.RLock()
        self.is_read_only = read_only
        self._scratch: TemporaryDirectory[str] | None = None

    def close(self) -> None:
        super().close()
        if self._scratch:
            self._scratch.cleanup()
            self._scratch, self._is_ready = None, False

    def damage(self) -> str:
        """Reads the whole file."""
        if self.path is None or not self.exists():
            return ""
        try:
            with self.reading() as connection:
                (found,) = (
                    raw_connection(connection).execute("PRAGMA integrity_check(1)").fetchone()
                )
        except DamagedFile as error:
            return error.how
        return "" if found == "ok" else str(found).splitlines()[-1]

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """An absent file reads as empty."""
        if not self.exists():
            with closing(FileDatabase(None)) as empty, empty.reading() as connection:
                yield connection
            return
        self._prepare()
        with self._looking() as connection:
            yield connection

    @contextmanager
    def writing(self, subject: str = "") -> Iterator[Connection]:
        self._prepare()
        self.require_writable()
        with self._alone(), self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def connect_for_appending(self) -> Connection:
        """A connection that a journal keeps for a whole run. See `appending`."""
        self._prepare()
        self.require_writable()
        with self._explained():
            return self._engine.connect()

    @contextmanager
    def appending(self, connection: Connection) -> Iterator[None]:
        """As `writing`, without the cost of taking a connection."""
        with self._alone(), self._explained(), raw_connection(connection) as raw:
            raw.execute("BEGIN IMMEDIATE")
            yield

    def release(self, connection: Connection) -> None:
        # Closing rolls back, and in memory all threads share one connection.
        with nullcontext() if self.path else self._writer:
            connection.close()

    def copy_to(self, target: Path) -> None:
        with (
            appearing_whole(target) as partial,
            self._explained(),
            closing(self._connect()) as source,
            closing(sqlite3.connect(partial)) as copy,
        ):
            source.backup(copy)

    @contextmanager
    def _looking(self) -> Iterator[Connection]:
        with nullcontext() if self.path else self._writer, self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def _migrating(self, revision: str | None) -> Iterator[Connection]:
        if self.is_read_only:
            self._turn_to_private_copy()
        elif revision and self.path:
            stamp = f"{datetime.now(UTC):%Y%m%dT%H%M%S}"
            self.copy_to(self.path.with_name(f"{self.path.name}.schema-{revision}-{stamp}.backup"))
        with self._explained(), self._engine.connect() as connection:
            raw = raw_connection(connection)
            raw.execute("PRAGMA journal_mode = WAL")
            # Rows are carried over as they are, so that `verify` can still say what is damaged.
            raw.execute("PRAGMA foreign_keys = OFF")
            try:
                raw.execute("BEGIN IMMEDIATE")
                with raw, connection.begin():
                    yield connection
            finally:
                raw.execute("PRAGMA foreign_keys = ON")

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self._writer.acquire(timeout=_BUSY_TIMEOUT_S):
            raise StorageError(f"{self}: database is locked.")
        try:
            yield
        finally:
            self._writer.release()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[Connection]:
        with self._explained(), self._engine.connect() as connection:
            raw = raw_connection(connection)
            raw.execute(begin)
            with raw:
                yield connection

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn SQLite's errors into ours."""
        try:
            yield
        except (sqlite3.Error, DBAPIError) as error:
            cause = error.orig if isinstance(error, DBAPIError) else error
            if not isinstance(cause, sqlite3.Error):
                raise
            if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
                raise self._not_ours() from error
            if getattr(cause, "sqlite_errorcode", 0) & _PRIMARY_CODE == sqlite3.SQLITE_CORRUPT:
                raise DamagedFile(self, str(cause)) from error
            raise StorageError(f"{self}: {cause}.") from error

    def _turn_to_private_copy(self) -> None:
        assert self.path is not None
        if self._scratch is None:
            scratch = TemporaryDirectory(prefix="labctl-", ignore_cleanup_errors=True)
            copy_with_log(self.path, Path(scratch.name, _PRIVATE_NAME))
            self._scratch = scratch

    def _address(self) -> str:
        if self.path is None:
            return ":memory:"
        if not self.is_read_only:
            return file_uri(self.path)
        # Another user may be writing, and SQLite can follow that only through both side files.
        may_be_in_use = may_be_open(self.path)
        if has_log(self.path) and not may_be_in_use:
            self._turn_to_private_copy()
        if self._scratch:
            return file_uri(Path(self._scratch.name, _PRIVATE_NAME))
        return file_uri(self.path) + ("?mode=ro" if may_be_in_use else "?mode=ro&immutable=1")

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self._address(),
            uri=True,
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


def raw_connection(connection: Connection) -> sqlite3.Connection:
    raw = connection.connection.driver_connection
    assert isinstance(raw, sqlite3.Connection)
    return raw
