"""Writes and reads recordings: text files of all the traffic on a bench's ports.

People can read them, and so can `check --replay`.
"""

import json
import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TextIO

from labctl import __version__
from labctl.errors import InputError
from labctl.files import validate
from labctl.files.text import decode, read_bytes
from labctl.records.entries import Kind
from labctl.records.journal import NoJournal
from labctl.settings.bench_file import ROLES, BenchSettings
from labctl.settings.instruments import configure

_HEADING = "# Recorded by `labctl check --record`"
_LEGEND = "# Seconds, instrument, event. > was sent and < was received, as text or in hexadecimal."
_LARGEST_BYTES = 20_000_000
_LONGEST_S = 86_400
# A shorter wait with nothing in it is a driver making sure that the line is quiet.
_LEAST_SILENCE_S = 0.02
_SIGNS = {
    Kind.OPEN: "open",
    Kind.WRITE: ">",
    Kind.READ: "<",
    Kind.LINE_BREAK: "break",
    Kind.FAULT: "fault",
}
_ESCAPES = {"\r": r"\r", "\n": r"\n", '"': r"\"", "\\": r"\\"}
_ESCAPED = re.compile(r'\\x[0-9a-fA-F]{2}|\\[rn"\\]')
_TEXT = re.compile(rf'"((?:[ !#-\[\]-~]|{_ESCAPED.pattern})*+)"')
_EVENT = re.compile(r"([0-9]+\.[0-9]+)\s+(\w+)\s+(open|>|<|break|fault|silence)(?:\s+(.*))?")
_TABLE = re.compile(r"\[(\w+)\]\s+(\{.*)")


class PortEvent(NamedTuple):
    """One event on a port. `time_s` is when the sending or the receiving was over."""

    time_s: float
    role: str
    sign: str
    data: bytes


@dataclass(frozen=True)
class Recording:
    start: datetime
    settings: BenchSettings
    is_simulated: bool
    events: tuple[PortEvent, ...]


class RecordingFile(NoJournal):
    """Writes a recording.

    Each line is written at once, so the file is whole however the command ends.
    """

    def __init__(self, file: TextIO) -> None:
        super().__init__()
        self._file = file
        self._last_s = 0.0

    def begin(self, start: datetime, settings: BenchSettings, *, is_simulated: bool) -> None:
        """Of the bench file only the instruments' tables go in: nothing about the laboratory."""
        self._write(f"{_HEADING}: labctl {__version__}, Python {platform.python_version()}, ")
        self._write(f"{platform.system()}\nbegan {start.isoformat(timespec='milliseconds')}\n")
        self._write("simulated\n" * is_simulated)
        for role, table in settings.instruments().items():
            keys = table.model_dump(mode="json", exclude_none=True)
            self._write(f"[{role}] {json.dumps(keys)}\n")
            line = configure(role, table, "The bench")[1]
            framing = f"{line.data_bits}{line.parity}{line.stop_bits}"
            self.remark(f"on a serial line: {line.baud} {framing}, handshake {line.handshake}")
        self._write(f"{_LEGEND}\n")

    def append(self, time_s: float, kind: Kind, channel: str = "", data: bytes = b"") -> int:
        took_s, self._last_s = time_s - self._last_s, time_s
        is_silence = kind == Kind.READ and not data
        if kind in _SIGNS and not (is_silence and took_s < _LEAST_SILENCE_S):
            sign = "silence" if is_silence else _SIGNS[kind]
            shown = as_text(data) if kind in (Kind.OPEN, Kind.FAULT) else as_readable(data)
            self._write(f"{time_s:9.3f} {channel:<8} {sign} {shown}".rstrip() + "\n")
        return 0

    def remark(self, text: str) -> None:
        self._write("".join(f"# {line}\n" for line in text.splitlines()))

    def _write(self, text: str) -> None:
        self._file.write(text)
        self._file.flush()


@contextmanager
def recording_to(path: Path) -> Iterator[RecordingFile]:
    """Replaces only an earlier recording."""
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as earlier:
            if earlier.read(len(_HEADING)) != _HEADING.encode():
                raise InputError(f"{path} exists, and is no recording. Name another file.")
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        recording = RecordingFile(file)
        try:
            yield recording
        except BaseException as error:
            recording.remark(f"Broken off by {type(error).__name__}. {error}".strip())
            raise


def as_readable(data: bytes) -> str:
    """Text if nearly all of it is text, and otherwise hexadecimal, as Modbus manuals have it."""
    binary = sum(not (32 <= byte < 127 or byte in b"\r\n") for byte in data)
    return data.hex(" ") if 5 * binary >= len(data) else as_text(data)


def as_text(data: bytes) -> str:
    def shown(character: str) -> str:
        plain = character if " " <= character <= "~" else rf"\x{ord(character):02x}"
        return _ESCAPES.get(character, plain)

    return '"' + "".join(map(shown, data.decode("latin-1"))) + '"'


def as_bytes(shown: str) -> bytes:
    """The reverse of `as_readable`, or a `ValueError`."""
    if not (text := _TEXT.fullmatch(shown)):
        return bytes.fromhex(shown)
    plain = {escape: character for character, escape in _ESCAPES.items()}
    return _ESCAPED.sub(
        lambda found: plain.get(found[0]) or chr(int(found[0][2:], 16)), text[1]
    ).encode("latin-1")


def load_recording(path: Path) -> Recording:
    start, is_simulated = None, False
    tables: dict[str, object] = {}
    events: list[PortEvent] = []
    text = decode(read_bytes(path, _LARGEST_BYTES), str(path)).text
    for number, line in enumerate(map(str.strip, re.split(r"\r\n|\r|\n", text)), 1):
        try:
            if line.startswith("began"):
                start = datetime.strptime(line.split()[-1], "%Y-%m-%dT%H:%M:%S.%f%z")
            elif line == "simulated":
                is_simulated = True
            elif (table := _TABLE.fullmatch(line)) and table[1] in set(ROLES) - set(tables):
                tables[table[1]] = json.loads(table[2])
            elif line and not line.startswith("#"):
                events.append(_parse_event(line, tables, events[-1].time_s if events else 0.0))
        except (ValueError, RecursionError):
            raise InputError(
                f"{path}, line {number}: {line[:60]!r} is not what `labctl check --record` writes "
                "here. Send the file as an attachment, so that no line is broken or changed."
            ) from None
    if start is None or not events:
        raise InputError(f"{path} is no recording of `labctl check --record`, or is cut short.")
    settings = validate(tables, BenchSettings, str(path))
    for role, instrument in settings.instruments().items():
        configure(role, instrument, str(path))
    return Recording(start, settings, is_simulated, tuple(events))


def _parse_event(line: str, tables: dict[str, object], earliest_s: float) -> PortEvent:
    found = _EVENT.fullmatch(line)
    if not (found and found[2] in tables and earliest_s <= float(found[1]) <= _LONGEST_S):
        raise ValueError(line)
    return PortEvent(float(found[1]), found[2], found[3], as_bytes(found[4] or ""))
