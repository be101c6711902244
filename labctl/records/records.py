"""Finding sessions and reading them back."""

import os
import re
import struct
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from filelock import BaseFileLock, FileLock, Timeout
from sqlalchemy import ColumnElement, func, select

from labctl.errors import InputError, StorageError
from labctl.records import schema
from labctl.records.address import Location, Server, locate
from labctl.records.database import Database
from labctl.records.dialects import Instant
from labctl.records.entries import PUMP_ALARM, Entry, Kind, link
from labctl.records.sqlite import FileDatabase
from labctl.records.sqlite_files import may_be_open
from labctl.results import Result

# Larger parts live long enough to set off full garbage collections.
_ENTRIES_A_QUERY = 500
# In a batch the station follows. A name becomes part of files' names, so it has a fixed form.
SESSION_NAME = r"^([0-9]{8}-[0-9]{6}-[0-9a-f]{6})(?:-([\w-]{1,40}))?$"
NEWEST_FIRST = (
    Instant(schema.sessions.c.started).desc(),
    schema.sessions.c.started.desc(),
    schema.sessions.c.session.desc(),
)


@dataclass(frozen=True)
class Session:
    """A stored session: one calibration of one gauge.

    `status` is running, interrupted, aborted or complete; `seal` is the journal's last hash.
    """

    name: str
    procedure: str
    status: str
    simulated: bool
    started: datetime
    bench: str
    gauge_model: str
    gauge_serial: str
    customer: str
    operator: str
    entries: int
    seal: str
    _records: "Records" = field(repr=False, compare=False)

    @property
    def batch(self) -> str:
        """The name of the batch that it ran in, if any."""
        parts = re.match(SESSION_NAME, self.name)
        return parts[1] if parts and parts[2] else ""

    @property
    def station(self) -> str:
        return self.name[len(self.batch) + 1 :] if self.batch else ""

    @property
    def place(self) -> tuple[int, str]:
        """Sorts a batch by station. Numbers go by their length first, so that 10 follows 9."""
        return len(self.station) if self.station.isdigit() else 0, self.station

    @cached_property
    def result(self) -> Result | None:
        """The result as it was stored; None until the session is complete."""
        if self.status != "complete":
            return None
        try:
            # The result stands just before the end, so two links bind it to the seal.
            before, result, end = self._records.entries(self.name, first=self.entries - 2)
            if link(link(before.hash, *result[:-1]), *end[:-1]).hex() != self.seal:
                raise ValueError("the result was changed")
            return Result.model_validate_json(result.data)
        except (TypeError, ValueError, struct.error) as error:
            raise StorageError(
                f"The result of session {self.name} cannot be read. Run: labctl verify {self.name}"
            ) from error

    @cached_property
    def bench_s(self) -> float:
        """From the first preparation to the end of the last step, less any break."""
        spans: list[list[float]] = []
        for entry in self._records.entries(self.name, kinds=(Kind.ADMISSION, Kind.DONE)):
            if entry.kind == Kind.ADMISSION:
                spans.append([])
            spans[-1].append(entry.time_s)
        return sum(span[-1] - span[0] for span in spans)

    @cached_property
    def alarm(self) -> str:
        """Why its pump may still be running. A resume lifts that, since connecting stops a pump."""
        alarm, has_pump, has_ended = "", False, False
        kinds = (Kind.SETUP, Kind.ADMISSION, Kind.ALARM, Kind.END)
        for entry in self._records.entries(self.name, kinds=kinds):
            if entry.kind == Kind.SETUP:
                has_pump = bool(entry.json().get("pump"))
            elif entry.kind != Kind.END:
                alarm = entry.data.decode(errors="replace") if entry.kind == Kind.ALARM else ""
            has_ended = entry.kind == Kind.END
        if has_pump and not has_ended and self.status != "running" and self._is_on_ports:
            return alarm or f"{PUMP_ALARM} The run ended with no record that it stopped the pump."
        return alarm

    @property
    def _is_on_ports(self) -> bool:
        """False for a simulation inside the run's own process, whose pump ends with that."""
        return next(self._records.entries(self.name, last=1)).json().get("scenario") is None


class Records:
    """The sessions in a database file, at a PostgreSQL URL, or in memory if `path` is None."""

    def __init__(self, path: Location | str | None) -> None:
        self.database = _open(None if path is None else locate(path))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def sessions(self) -> list[Session]:
        """All of them, oldest first."""
        return self._select()

    def load(self, name: str) -> Session:
        """The session with this name, the only one whose name ends so, or the `last`.

        `last-B` is that of station B in the last batch.
        """
        column = schema.sessions.c.session
        if name == "last":
            found = [last] if (last := self.last()) else []
        elif name.startswith("last-"):
            station = name.removeprefix("last-").casefold()
            found = [each for each in self.batch("last") if each.station.casefold() == station]
        else:
            found = self._select(column == name) or self._select(_ends_in(column, name))
        if len(found) == 1:
            return found[0]
        path = self.database
        if found:
            raise InputError(f"{path}: {len(found)} sessions end in {name!r}. Give the whole name.")
        if not self.database.exists():
            raise InputError(f"There is no database {path}. Name yours with --db.")
        raise InputError(f"{path} has no session {name!r}. See: labctl sessions")

    def load_single(self, name: str) -> Session:
        """As `load`, but a batch of several gauges is refused: one must not pass for another."""
        is_of_session = name != "last" and self._select(_ends_in(schema.sessions.c.session, name))
        batch = [] if is_of_session else self.batch(name)
        if len(batch) > 1:
            choices = ", ".join(
                f"{name}-{each.station} (gauge {each.gauge_serial or 'without a serial number'})"
                for each in batch
            )
            raise InputError(f"{name} is a batch of {len(batch)} gauges. Name one: {choices}.")
        return batch[0] if batch else self.load(name)

    def last(self) -> Session | None:
        """The session that was made last. On a server, only the benches' clocks can tell."""
        column = schema.sessions.c.session
        found = self.newest(column.in_(select(schema.last_session.c.session)))
        if found and found[0].batch:
            # Its stations began at the same moment, in no fixed order.
            found = self.newest(column.startswith(f"{found[0].batch}-"), limit=1)
        return next(iter(found or self.newest(limit=1)), None)

    def batch(self, name: str) -> list[Session]:
        """The sessions of the batch with this name or ending, or of the `last`, by station."""
        if name == "last":
            name = last.batch if (last := self.last()) else ""
        within = schema.sessions.c.session.contains(f"{name}-", autoescape=True)
        found = [each for each in self._select(within) if each.batch.endswith(name)] if name else []
        if (count := len({session.batch for session in found})) > 1:
            raise InputError(
                f"{self.database}: {count} batches end in {name!r}. Give the whole name."
            )
        return sorted(found, key=lambda session: session.place)

    def newest(
        self, *conditions: ColumnElement[bool], limit: int | None = None, offset: int = 0
    ) -> list[Session]:
        """The sessions that meet conditions on the table `sessions`, newest first."""
        query = select(schema.sessions).where(*conditions).order_by(*NEWEST_FIRST)
        with self.database.reading() as connection:
            found = connection.execute(query.limit(limit).offset(offset or None))
            rows = found.mappings().all()
        return [self._session(dict(row)) for row in rows]

    def entries(
        self,
        session: str,
        *,
        kinds: Collection[Kind] | None = None,
        first: int = 1,
        last: int | None = None,
    ) -> Iterator[Entry]:
        """A journal in order, fetched a part at a time so that its length does not matter."""
        c = schema.journal.c
        query = (
            select(c.entry, c.time_s, c.kind, c.channel, c.data, c.hash)
            .where(c.session == session)
            .order_by(c.entry)
            .limit(_ENTRIES_A_QUERY)
        )
        if kinds is not None:
            query = query.where(c.kind.in_([kind.value for kind in kinds]))
        if last is not None:
            query = query.where(c.entry <= last)
        while True:
            with self.database.reading() as connection:
                part = [Entry(*row) for row in connection.execute(query.where(c.entry >= first))]
            yield from part
            if len(part) < _ENTRIES_A_QUERY:
                return
            first = part[-1].number + 1

    def backup(self, target: Path | str | None = None) -> Path:
        """Copy the database to a new file, or under a dated name into a folder or beside itself."""
        if self.database.location is None or not self.database.exists():
            raise InputError(f"There is no database {self.database.path}. Name yours with --db.")
        self.database.check()
        path = self.database.path or Path("laboratory.db")
        target = Path(target or path.parent)
        if target.is_dir():
            target /= f"{path.stem}-{datetime.now().astimezone():%Y%m%d-%H%M%S}{path.suffix}"
        if target.exists():
            raise InputError(f"{target} exists already, and a backup replaces nothing.")
        if not target.absolute().parent.is_dir():
            raise InputError(f"{target}: there is no folder {target.parent}.")
        if not os.access(target.absolute().parent, os.W_OK):
            raise InputError(f"The folder {target.parent} is read-only. Name another with --out.")
        self.database.copy_to(target)
        return target

    @contextmanager
    def claim(self, session: str) -> Iterator[None]:
        """Mark a session as running, by a lock that the system lifts if the process dies."""
        lock = self._lock(session)
        if lock is None:
            yield
            return
        try:
            lock.acquire(timeout=1)
        except Timeout:
            raise InputError(f"Session {session} is running at this moment.") from None
        except OSError as error:
            raise StorageError(f"{error.filename}: {error.strerror}.") from error
        try:
            yield
        finally:
            lock.release()
            with suppress(OSError):
                Path(lock.lock_file).unlink()

    def _lock(self, session: str) -> BaseFileLock | None:
        if self.database.path is None:
            return None
        return FileLock(f"{self.database.path.resolve()}-{session}.lock")

    def _is_claimed(self, session: str) -> bool:
        lock = self._lock(session)
        if lock is None or not Path(lock.lock_file).exists():
            return False
        try:
            with lock.acquire(timeout=0):
                return False
        except Timeout:
            return True
        except OSError:
            # The lock of another user's run, unless it was only archived with its database.
            return self.database.path is not None and may_be_open(self.database.path)

    def _select(self, *conditions: ColumnElement[bool]) -> list[Session]:
        return self.newest(*conditions)[::-1]

    def _session(self, row: dict[str, Any]) -> Session:
        name = row.pop("session")
        if row["status"] == "running" and not self._is_claimed(name):
            row["status"] = "interrupted"
        row["started"] = self._start(name, row["started"])
        return Session(name=name, **row, _records=self)

    @staticmethod
    def _start(session: str, stored: str) -> datetime:
        try:
            start = datetime.fromisoformat(stored)
        except (TypeError, ValueError) as error:
            raise StorageError(f"Session {session} is damaged. Run: labctl verify") from error
        return start if start.tzinfo else start.astimezone()


def _ends_in(column: ColumnElement[str], ending: str) -> ColumnElement[bool]:
    """In either case, as LIKE has it on SQLite."""
    return func.lower(column).endswith(ending.lower(), autoescape=True)


def _open(location: Location | None) -> Database:
    if not isinstance(location, Server):
        return FileDatabase(location)
    try:
        from labctl.records.postgres import ServerDatabase
    except ImportError as error:
        raise InputError(
            f"{location} needs the PostgreSQL driver. In labctl's folder, run: "
            'pip install ".[postgres]"'
        ) from error
    return ServerDatabase(location)
