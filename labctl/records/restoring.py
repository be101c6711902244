"""Restores a database from a backup, and keeps the database that it replaces."""

import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import select

from labctl.errors import InputError, LabctlError, StorageError
from labctl.records import accounts_schema, schema
from labctl.records.database import UnrecognisedDatabase
from labctl.records.sqlite import FileDatabase
from labctl.records.sqlite_files import (
    appearing_whole,
    beside,
    copy_rights,
    copy_with_log,
    file_uri,
    is_write_protected,
)

# Left beside the backup, any of these would be taken for a part of it, and would damage it.
_SIDE_FILES = ("-wal", "-shm", "-journal")


@dataclass(frozen=True)
class Lacking:
    """What the replaced database has, and the backup has not or has only in part."""

    sessions: list[str]
    certificates: list[str]
    register_changes: int
    audit_entries: int


@dataclass(frozen=True)
class Restored:
    """The result of restoring a backup.

    `kept` is where the replaced database is now. `lacking` is None if it cannot be read.
    """

    kept: Path | None
    lacking: Lacking | None


def restore(backup: Path, database: Path) -> Restored:
    """The backup itself is only read. If anything is refused, nothing has been changed."""
    if not backup.is_file():
        raise InputError(f"There is no file {backup}.")
    if database.exists() and database.samefile(backup):
        raise InputError(f"{backup} is the database itself. Name the database with --db.")
    if database.is_dir() or not database.absolute().parent.is_dir():
        raise InputError(f"{database}: --db must name a file in a folder that exists.")
    if backup.resolve() in (beside(database, ending) for ending in (".partial", *_SIDE_FILES)):
        raise InputError(f"{backup} has a name that {database} needs for itself. Rename it.")
    with closing(FileDatabase(backup, read_only=True)) as source:
        _require_sound(source)
        if database.exists():
            _require_replaceable(database)
        with appearing_whole(database.resolve()) as partial:
            source.copy_to(partial)
            if database.exists():
                copy_rights(database, partial)
            kept = _set_aside(database)
        return Restored(kept, _lacking(source, kept) if kept else None)


def _require_sound(backup: FileDatabase) -> None:
    assert backup.path is not None
    if backup.path.stat().st_size == 0:
        raise InputError(f"{backup} is empty. Choose another backup.")
    try:
        damage = backup.damage()
    except UnrecognisedDatabase as error:
        raise InputError(f"{backup} is not a labctl database. Name a backup.") from error
    if damage:
        raise InputError(f"{backup} is damaged ({damage}). Choose another backup.")


def _require_replaceable(database: Path) -> None:
    """A database may be damaged past recognising, so then only its name tells what it is."""
    if is_write_protected(database):
        raise InputError(f"{database} is read-only, or its folder is. Name another with --db.")
    if database.suffix.lower() != ".db":
        with closing(FileDatabase(database, read_only=True)) as old, suppress(StorageError):
            old.check()


def _set_aside(database: Path) -> Path | None:
    """Keep a copy under a dated name, and clear away the side files."""
    if not database.exists():
        if beside(database, "-wal").exists():
            beside(database, "-wal").replace(beside(_free_name(database), "-wal"))
        kept = None
    else:
        kept = _free_name(database)
        try:
            # First, since merely opening the database would write a wrong log into it.
            copy_with_log(database, kept)
            for copy in filter(Path.exists, (kept, beside(kept, "-wal"))):
                copy_rights(database, copy)
            _require_unused(database)
        except BaseException:
            for path in (beside(kept, "-wal"), kept):
                path.unlink(missing_ok=True)
            raise
    for ending in _SIDE_FILES:
        beside(database, ending).unlink(missing_ok=True)
    return kept


def _free_name(database: Path) -> Path:
    stem = f"{database.stem}-replaced-{datetime.now().astimezone():%Y%m%d-%H%M%S}"
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{database.suffix}" for number in count(1))
    return next(path for name in names if not (path := database.with_name(name)).exists())


def _require_unused(database: Path) -> None:
    """Whoever has it open would go on writing into the old file, unseen."""
    try:
        with closing(sqlite3.connect(file_uri(database), uri=True, timeout=1)) as connection:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        # Any other error is the damage that a restore is to mend.
        if error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise InputError(
                f"{database} is in use. End every run and console that has it open, and try again."
            ) from error


class _Contents(NamedTuple):
    entries_by_session: dict[str, int]
    numbers_by_hash: dict[str, str]
    register_changes: set[tuple[str, str]]
    audit_hashes: set[str]


def _lacking(backup: FileDatabase, kept: Path) -> Lacking | None:
    try:
        with closing(FileDatabase(kept, read_only=True)) as replaced:
            if replaced.damage():
                return None
            old = _contents(replaced)
    except LabctlError:
        return None
    new = _contents(backup)
    lengths = new.entries_by_session
    return Lacking(
        sorted(name for name, n in old.entries_by_session.items() if n > lengths.get(name, 0)),
        sorted(
            number for key, number in old.numbers_by_hash.items() if key not in new.numbers_by_hash
        ),
        len(old.register_changes - new.register_changes),
        len(old.audit_hashes - new.audit_hashes),
    )


def _contents(database: FileDatabase) -> _Contents:
    sessions, certificates, equipment = schema.sessions.c, schema.certificates.c, schema.equipment.c
    with database.reading() as connection:
        return _Contents(
            dict(map(tuple, connection.execute(select(sessions.session, sessions.entries)))),
            dict(map(tuple, connection.execute(select(certificates.hash, certificates.number)))),
            set(map(tuple, connection.execute(select(equipment.changed, equipment.content)))),
            set(connection.scalars(select(accounts_schema.audit.c.hash))),
        )
