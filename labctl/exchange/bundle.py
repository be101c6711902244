"""Writes and reads a session's bundle: a zip of `manifest.json` and `journal.jsonl`.

This is a stored format.

Each line of the journal is [time_s, kind, channel, data]. Entries' numbers and hashes are left
out: the reader computes them again, and must arrive at the manifest's seal.
"""

import json
import math
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from pydantic import Field

from labctl import __version__
from labctl.errors import InputError
from labctl.files.text import MEGABYTE
from labctl.frozen import Frozen
from labctl.records import Session
from labctl.records.entries import Entry, Kind, encode, first_link, link
from labctl.records.records import SESSION_NAME

FORMAT = 1
MOST_BYTES = 100 * MEGABYTE
MOST_UNPACKED_BYTES = 500 * MEGABYTE
MOST_ENTRIES = 5_000_000
_MOST_LINE_BYTES = 50 * MEGABYTE
_MOST_MANIFEST_BYTES = 10_000
_MANIFEST, _JOURNAL = "manifest.json", "journal.jsonl"
# Other methods unpack without a bound on memory.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
# Bytes that are not UTF-8 stand as the code points U+DC80 to U+DCFF.
_RAW = "surrogateescape"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, KeyError)


class Manifest(Frozen):
    format: int
    labctl: str
    session: str = Field(pattern=SESSION_NAME)
    simulated: bool
    entries: int = Field(ge=1)
    seal: str


def write_bundle(file: IO[bytes], session: Session, entries: Iterable[Entry]) -> None:
    manifest = Manifest(
        format=FORMAT,
        labctl=__version__,
        session=session.name,
        simulated=session.simulated,
        entries=session.entries,
        seal=session.seal,
    )
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_MANIFEST, manifest.model_dump_json(indent=2))
        with archive.open(_JOURNAL, "w") as journal:
            for entry in entries:
                line = [entry.time_s, entry.kind, entry.channel, entry.data.decode(errors=_RAW)]
                journal.write(encode(line) + b"\n")
        # Better to learn it now than on the other PC.
        _check_sizes(archive, manifest, f"Session {session.name}")


@contextmanager
def reading_bundle(path: Path) -> Iterator[tuple[Manifest, Iterator[Entry]]]:
    """The entries end in an error unless they come to the seal, so use none before the last."""
    if not path.is_file():
        raise InputError(f"There is no file {path}.")
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path}: a bundle has at most {MOST_BYTES // MEGABYTE} MB.")
    with path.open("rb") as file:
        with _refusing_damage(path):
            archive = zipfile.ZipFile(file)
            manifest = _manifest(archive, path)
            _check_sizes(archive, manifest, str(path))
        yield manifest, _entries(archive, manifest, path)


def damaged(path: Path, why: object) -> InputError:
    return InputError(f"{path} is damaged, or no labctl bundle ({why}). Nothing was imported.")


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise damaged(path, str(error).partition("\n")[0][:200]) from error


def _manifest(archive: zipfile.ZipFile, path: Path) -> Manifest:
    if any(member.compress_type not in _METHODS for member in archive.infolist()):
        raise ValueError("it is packed by another method than deflate")
    with archive.open(_MANIFEST) as file:
        content = json.loads(file.read(_MOST_MANIFEST_BYTES))
    version = content.get("format") if isinstance(content, dict) else None
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{path} is from a newer release of labctl. Upgrade to import it.")
    if sorted(archive.namelist()) != [_JOURNAL, _MANIFEST]:
        raise ValueError(f"it must hold {_MANIFEST} and {_JOURNAL}, and nothing else")
    return Manifest.model_validate(content)


def _check_sizes(archive: zipfile.ZipFile, manifest: Manifest, source: str) -> None:
    if archive.getinfo(_JOURNAL).file_size > MOST_UNPACKED_BYTES or manifest.entries > MOST_ENTRIES:
        raise InputError(
            f"{source}: a bundle's journal has at most {MOST_ENTRIES} entries and "
            f"{MOST_UNPACKED_BYTES // MEGABYTE} MB. Move the whole database with: labctl backup"
        )


def _entries(archive: zipfile.ZipFile, manifest: Manifest, path: Path) -> Iterator[Entry]:
    number, seal = 0, first_link(manifest.session)
    with _refusing_damage(path), archive.open(_JOURNAL) as journal:
        for number, line in enumerate(iter(partial(journal.readline, _MOST_LINE_BYTES), b""), 1):
            if number > manifest.entries:
                break
            fields = _fields(number, line)
            seal = link(seal, number, *fields)
            yield Entry(number, *fields, seal)
        if number != manifest.entries or seal.hex() != manifest.seal:
            raise ValueError("its journal does not come to its seal")


def _fields(number: int, line: bytes) -> tuple[float, str, str, bytes]:
    match json.loads(line):
        case [float(time_s), str(kind), str(channel), str(data)] if math.isfinite(time_s):
            return time_s, Kind(kind).value, channel, data.encode(errors=_RAW)
    raise ValueError(f"line {number} of its journal is no entry")
