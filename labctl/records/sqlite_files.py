"""Helpers for a SQLite database's files: the main file and its write-ahead log (WAL)."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote


def beside(database: Path, ending: str) -> Path:
    """One of SQLite's own files, such as `-wal`. They lie beside the file that a link leads to."""
    return Path(f"{database.resolve()}{ending}")


def has_log(database: Path) -> bool:
    log = beside(database, "-wal")
    return log.is_file() and log.stat().st_size > 0


def may_be_open(database: Path) -> bool:
    """Whether both side files are there, as they are while any program has it open."""
    return all(beside(database, ending).exists() for ending in ("-wal", "-shm"))


def copy_with_log(database: Path, target: Path) -> None:
    """Copy the bytes as they are, damaged or not, but not the files' permissions."""
    logs = [(beside(database, "-wal"), beside(target, "-wal"))] if has_log(database) else []
    for original, copy in [(database, target), *logs]:
        with shutil.copyfile(original, copy).open("r+b") as file:
            os.fsync(file.fileno())


def copy_rights(original: Path, copy: Path) -> None:
    """Give a copy the original's permissions, and its owner, as far as user and disk allow."""
    with suppress(OSError):
        shutil.copymode(original, copy)
    if sys.platform != "win32":
        owner = original.stat()
        for user in (owner.st_uid, -1):
            with suppress(OSError):
                return os.chown(copy, user, owner.st_gid)
    return None


def file_uri(path: Path) -> str:
    """The path as a URI for SQLite, which refuses the host in `Path.as_uri` of a Windows share."""
    text = path.absolute().as_posix()
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


def is_write_protected(database: Path) -> bool:
    """Whether the file exists, but it or its log could not be written."""
    if not database.is_file():
        return False
    if sys.platform != "win32":
        # It is not opened to see: closing any handle would drop this process's locks on it.
        return not all(os.access(each, os.W_OK) for each in (database, database.resolve().parent))
    # There `os.access` knows nothing of a folder's rights, a share's or a disc's.
    try:
        database.open("r+b").close()
    except OSError:
        return True
    return False


@contextmanager
def appearing_whole(target: Path) -> Iterator[Path]:
    """The path to write to, which becomes `target` if all goes well."""
    partial = target.with_name(target.name + ".partial")
    try:
        partial.unlink(missing_ok=True)
        yield partial
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
