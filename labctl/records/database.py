"""The base class for SQLite and PostgreSQL: recognising a database, migrations and transactions."""

import threading
from abc import ABC, abstractmethod
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from sqlalchemy import Connection, Engine, inspect, text

from labctl.errors import InputError, StorageError
from labctl.records.address import Location

_MIGRATIONS = Path(__file__).with_name("migrations")
# Alembic keeps its context in a global, so one thread migrates at a time.
_MIGRATING = threading.Lock()


class ServerLost(StorageError):
    """The server cannot be reached, or refuses all work for now."""


class UnrecognisedDatabase(InputError):
    """The file or database is not labctl's, or is too damaged to be recognised."""


def _known_revisions() -> list[str]:
    """Read off the file names, since importing Alembic would slow every command."""
    return sorted(path.name[:4] for path in _MIGRATIONS.glob("versions/[0-9]*.py"))


class Database(ABC):
    """A labctl database, checked and migrated at first use. Its `str` is safe in any message."""

    def __init__(self, location: Location | None, engine: Engine) -> None:
        self.location = location
        self.path = location if isinstance(location, Path) else None
        self.is_read_only = False
        self._engine = engine
        self._is_ready = False
        self._preparing = threading.Lock()

    def __str__(self) -> str:
        return str(self.location or "the database in memory")

    def exists(self) -> bool:
        return self.path is None or self.path.exists()

    def close(self) -> None:
        self._engine.dispose()

    def check(self) -> None:
        """Refuse what is not a database of this release, or could not be made."""
        if self.exists():
            self._prepare()
        elif self.path and not self.path.absolute().parent.is_dir():
            raise InputError(f"{self.path}: there is no folder {self.path.parent}.")

    def require_writable(self) -> None:
        if self.is_read_only:
            raise InputError(
                f"{self} is read-only, or its folder is. To work with it, make a copy: "
                f'labctl restore "{self}" --db NEW.db'
            )

    def damage(self) -> str:
        """What is wrong with the storage itself, if anything. A server sees to its own."""
        return ""

    @abstractmethod
    def reading(self) -> AbstractContextManager[Connection]:
        """A consistent view, also while others are writing."""

    @abstractmethod
    def writing(self, subject: str = "") -> AbstractContextManager[Connection]:
        """All or nothing, and on the disk when the block ends.

        Writers follow one another, so what one has read still holds when it writes. A server
        lets those with different subjects work side by side.
        """

    def turn(self, subject: str) -> AbstractContextManager[object]:
        """Queue up for slow work that only one can finish. It saves effort, and guards nothing."""
        return nullcontext()

    @abstractmethod
    def copy_to(self, target: Path) -> None:
        """Make a consistent SQLite copy. It appears whole or not at all."""

    @abstractmethod
    def _looking(self) -> AbstractContextManager[Connection]:
        """As `reading`, at a database that may not be ours."""

    @abstractmethod
    def _migrating(self, revision: str | None) -> AbstractContextManager[Connection]:
        """A transaction that SQLAlchemy knows of, or Alembic would commit after each migration."""

    def _not_ours(self) -> InputError:
        return UnrecognisedDatabase(f"{self} is not a labctl database. Name another with --db.")

    def _prepare(self) -> None:
        with self._preparing:
            if self._is_ready:
                return
            with self._looking() as connection:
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
                f"{self} was written by a newer release of labctl (schema {revision}; "
                f"this one knows up to {_known_revisions()[-1]}). Upgrade labctl to open it."
            )
        return revision

    def _migrate(self, revision: str | None) -> None:
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
        with self._migrating(revision) as connection, _MIGRATING:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")
