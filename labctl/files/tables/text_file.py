"""Reads a text file's lines in blocks, so that a long file never fills the memory."""

import codecs
import re
import zlib
from collections.abc import Callable, Iterator
from itertools import zip_longest

from labctl.errors import InputError
from labctl.files.text import find_encoding, not_text

MAX_ROWS = 10_000_000
MAX_LINE_CHARACTERS = 100_000
LINES_SEARCHED = 2000  # for the header, and so allowed on top of the rows

# A file that passed twice through Windows' text mode ends its lines in CR CR LF.
_LINE = re.compile(r"(?!\Z)[^\r\n]*+(?:\r{0,2}\n|\r|\Z)")
_NO_LINE_ENDS = "\v\f\x1c\x1d\x1e\x85\u2028\u2029"
_NULS = re.compile(r"\0+")
_NUL_IN_A_NUMBER = re.compile(r"(?<=[\d.-])\0(?=[\d.])|(?<=\d)\0(?=,\d+[;\t])")
# Without STX, ETX, SUB and ESC, which instruments send among their text.
_BINARY = re.compile(r"[\x01\x04-\x08\x0e-\x19\x1c-\x1f]")
_BINARY_SHARE = 0.01


class TextFile:
    """A text file that can be read several times.

    Every pass gives the file as it was when it was opened, even if a logger adds to it.
    """

    def __init__(self, blocks: Callable[[], Iterator[bytes]], source: str) -> None:
        self._blocks, self._source = blocks, source
        self._sizes_and_checksums = [(len(block), zlib.crc32(block)) for block in blocks()]
        self.byte_order_mark, self.encoding = find_encoding(self._same_blocks, source)
        start = next(self._decoded(), "")
        if "\0" in start and len(_BINARY.findall(start)) > _BINARY_SHARE * len(start):
            raise not_text(source)
        self.line_count = 0
        for text in self.texts():
            is_plain = "\r" not in text and text.endswith("\n")
            self.line_count += text.count("\n") if is_plain else len(split_lines(text))
            if self.line_count > MAX_ROWS + LINES_SEARCHED:
                raise InputError(
                    f"{source}: more than the limit of {MAX_ROWS} rows; split the file"
                )
            if len(text) > MAX_LINE_CHARACTERS:
                self._check_length(max(map(len, split_lines(text))))

    def texts(self) -> Iterator[str]:
        """Blocks of whole lines, without stray NULs."""
        rest = ""
        for block in self._decoded():
            text = rest + block
            if "\0" in text:
                text = _NULS.sub("\0", text)
            # The LF that belongs to a CR at the very end may be in the next block.
            end = max(text.rfind("\n"), text.rfind("\r", 0, -3)) + 1
            rest = text[end:]
            self._check_length(len(rest) - 3)
            yield _without_nuls(text[:end])
        yield _without_nuls(rest.rstrip("\x1a\0"))  # DOS's end-of-file mark

    def _decoded(self) -> Iterator[str]:
        for place, text in enumerate(codecs.iterdecode(self._same_blocks(), self.encoding)):
            yield text[1:] if self.byte_order_mark and not place else text

    def _same_blocks(self) -> Iterator[bytes]:
        for first_seen, block in zip_longest(self._sizes_and_checksums, self._blocks()):
            if first_seen is None:
                return
            size, checksum = first_seen
            if block is None or zlib.crc32(block[:size]) != checksum:
                raise InputError(f"{self._source}: the file changed while it was being read")
            yield block[:size]

    def _check_length(self, characters: int) -> None:
        if characters > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{self._source}: a line is longer than the limit of {MAX_LINE_CHARACTERS} "
                "characters"
            )


def _without_nuls(text: str) -> str:
    """Within a number, NULs stand where digits were lost: closing the gap would make another."""
    if "\0" not in text:
        return text
    return _NUL_IN_A_NUMBER.sub("\N{REPLACEMENT CHARACTER}", text).replace("\0", "")


def split_lines(text: str) -> list[str]:
    """Each with its ending."""
    # Python's own split is far quicker, but knows too many endings.
    if any(mark in text for mark in _NO_LINE_ENDS) or ("\r" in text and "\r\r\n" in text):
        return _LINE.findall(text)
    return text.splitlines(keepends=True)
