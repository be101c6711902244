"""Putting a backup in a database's place, and keeping what was there."""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path

from sqlalchemy import select

from labctl.errors import InputError, LabctlError
from labctl.records import schema
from labctl.records.sqlite import FileDatabase
from labctl.records.sqlite_files import appearing_whole, beside, copy_with_log, file_uri

# Left beside the backup, any of these would be taken for a part of it, and would damage it.
_SIDE_FILES = ("-wal", "-shm", "-journal")


@dataclass(frozen=True)
class Lacking:
    """What the replaced database has, and the backup has not or has only in part."""

    sessions: list[str]
    certificates: list[str]


@dataclass(frozen=True)
class Restored:
    """`kept` is where the replaced database is now. `lacking` is None if it cannot be read."""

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
    with closing(FileDatabase(backup, read_only=True)) as source:
        _require_sound(source)
        with appearing_whole(database.resolve()) as partial:
            source.copy_to(partial)
            kept = _set_aside(database)
        return Restored(kept, _lacking(source, kept) if kept else None)


def _require_sound(backup: FileDatabase) -> None:
    assert backup.path is not None
    if backup.path.stat().st_size == 0:
        raise InputError(f"{backup} is empty. Choose another backup.")
    try:
        damage = backup.damage()
    except InputError as error:
        raise InputError(str(error).replace("Name another with --db", "Name a backup")) from error
    if damage:
        raise InputError(f"{backup} is damaged ({damage}). Choose another backup.")


def _set_aside(database: Path) -> Path | None:
    """Keep a copy under a dated name, and clear away the side files."""
    if not database.exists():
        if beside(database, "-wal").exists():
            beside(database, "-wal").replace(beside(_free_name(database), "-wal"))
        kept = None
    else:
        with closing(FileDatabase(database)) as old:
            if old.is_read_only:
                raise InputError(f"{database} is read-only, or its folder is. Name another --db.")
        kept = _free_name(database)
        try:
            # First, since merely opening the database would write a wrong log into it.
            copy_with_log(database, kept)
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


def _lacking(backup: FileDatabase, kept: Path) -> Lacking | None:
    try:
        with closing(FileDatabase(kept, read_only=True)) as old:
            if old.damage():
                return None
            old_sessions, old_certificates = _contents(old)
    except LabctlError:
        return None
    sessions, certificates = _contents(backup)
    return Lacking(
        sorted(name for name, length in old_sessions.items() if length > sessions.get(name, 0)),
        sorted(old_certificates[key] for key in old_certificates.keys() - certificates.keys()),
    )


def _contents(database: FileDatabase) -> tuple[dict[str, int], dict[str, str]]:
    """The length of each session's journal, and each certificate's number by its hash."""
    sessions, certificates = schema.sessions.c, schema.certificates.c
    with database.reading() as connection:
        lengths = connection.execute(select(sessions.session, sessions.entries))
        numbers = connection.execute(select(certificates.hash, certificates.number))
        return dict(map(tuple, lengths)), dict(map(tuple, numbers))
