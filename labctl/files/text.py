"""Detects a file's encoding and decodes it, for the encodings of Windows and spreadsheets."""

import codecs
import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from labctl.errors import InputError
from labctl.files.moved import where_it_lies

MEGABYTE = 1_000_000
_BLOCK_BYTES = 90_000  # whose cells still fit in a processor's cache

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


def read_blocks(path: Path, limit: int) -> Iterator[bytes]:
    """Read a file a block at a time, unless it holds more than `limit` bytes."""
    path = where_it_lies(path)
    too_large = InputError(f"{path}: the file is larger than the limit of {limit / MEGABYTE:g} MB")
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, and a file is needed")
        if path.stat().st_size > limit:
            raise too_large
        with path.open("rb") as file:
            size = 0  # a pipe has none to check beforehand
            while block := file.read(_BLOCK_BYTES):
                if (size := size + len(block)) > limit:
                    raise too_large
                yield block
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_bytes(path: Path, limit: int) -> bytes:
    return b"".join(read_blocks(path, limit))


def decode(data: bytes, source: str) -> Decoded:
    mark, encoding = find_encoding(lambda: iter([data]), source)
    text = data[len(mark) :].decode(encoding)
    if "\0" in text:
        raise not_text(source)
    return Decoded(text, encoding, mark)


def find_encoding(blocks: Callable[[], Iterator[bytes]], source: str) -> tuple[bytes, str]:
    """The byte-order mark and its encoding; else strict UTF-8, else cp1252."""
    mark, encodings = _likely_encodings(next(blocks(), b""))
    for encoding in encodings:
        try:
            deque(codecs.iterdecode(blocks(), encoding), maxlen=0)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252":
            _refuse_if_mostly_utf8(blocks(), source)
        return mark, encoding
    raise not_text(source)


def not_text(source: str) -> InputError:
    return InputError(f"{source}: this is not text in UTF-8, UTF-16 or Windows-1252, or is damaged")


def misread_at(text: str, encoding: str) -> int | None:
    """Where text shows that it was taken for cp1252 wrongly. Its numbers are right all the same."""
    runs = _ACCENTS_IN_A_ROW.finditer(text) if encoding == "cp1252" else ()
    return next((run.start() for run in runs if len(set(run[0])) > 2), None)


def _refuse_if_mostly_utf8(blocks: Iterator[bytes], source: str) -> None:
    """One stray byte would otherwise turn every other accent into two wrong letters."""
    strays, accents, line = 0, 0, 1
    for text in codecs.iterdecode(blocks, "utf-8", errors="replace"):
        if not strays:
            line += text.partition("\ufffd")[0].count("\n")
        strays += text.count("\ufffd")
        accents += len(text) - len(text.encode("ascii", errors="ignore"))
    if accents >= 2 * strays:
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
    surplus = start[1::2].count(0) - start[::2].count(0)
    if abs(surplus) > len(start) / 4:
        return b"", ("utf-16-le" if surplus > 0 else "utf-16-be",)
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
