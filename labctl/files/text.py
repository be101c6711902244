"""From a file's bytes to its text, in the encodings that Windows and spreadsheets write."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from labctl.errors import InputError

MEGABYTE = 1_000_000

# UTF-32's marks come first, since the little-endian one starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Western words never have this many accents in a row; Cyrillic or Chinese read as cp1252 do.
_ACCENTS_IN_A_ROW = re.compile(r"[^\0-\x7f\xa0„“”‘’«»–—…]{4,}")
NOT_WESTERN = "these letters are in another code page than Windows-1252; save the file as UTF-8"


class Decoded(NamedTuple):
    """A file's text, with what it takes to write the same bytes again."""

    text: str
    encoding: str
    byte_order_mark: bytes = b""


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a whole file, unless it holds more than `limit` bytes."""
    too_large = InputError(f"{path}: the file is larger than the limit of {limit / MEGABYTE:g} MB")
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, and a file is needed")
        if path.stat().st_size > limit:
            raise too_large
        with path.open("rb") as file:
            data = file.read(limit + 1)  # a pipe has no size to check beforehand
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise too_large
    return data


def decode(data: bytes, source: str) -> Decoded:
    """Decode by the byte-order mark, else as strict UTF-8, else as cp1252."""
    mark, encodings = _likely_encodings(data)
    for encoding in encodings:
        try:
            text = data[len(mark) :].decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252":
                _refuse_if_mostly_utf8(data, source)
            return Decoded(text, encoding, mark)
    raise InputError(f"{source}: this is not text in UTF-8, UTF-16 or Windows-1252, or is damaged")


def misread_at(text: str, encoding: str) -> int | None:
    """Where text shows that it was taken for cp1252 wrongly. Its numbers are right all the same."""
    runs = _ACCENTS_IN_A_ROW.finditer(text) if encoding == "cp1252" else ()
    return next((run.start() for run in runs if len(set(run[0])) > 2), None)


def _refuse_if_mostly_utf8(data: bytes, source: str) -> None:
    """One stray byte would otherwise turn every other accent into two wrong letters."""
    text = data.decode("utf-8", errors="replace")
    strays = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * strays:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"{source}, line {line}: a letter here is not in UTF-8, as the others are. "
            "Type it again, and save the file as UTF-8"
        )


def _likely_encodings(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return mark, (encoding,)
    # Without a mark, UTF-16 shows in the zero byte of each Latin letter.
    start = data[:400]
    if start[1::2].count(0) > len(start) / 4:
        return b"", ("utf-16-le",)
    if start[::2].count(0) > len(start) / 4:
        return b"", ("utf-16-be",)
    return b"", ("utf-8", "cp1252")


def quoted(content: object, longest: int = 60) -> str:
    """Someone's text made safe and short enough for a message."""
    text = str(content)
    return repr(text if len(text) <= longest else text[:longest] + "…")


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Name the file in the errors of a calculation, which knows only its numbers."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
