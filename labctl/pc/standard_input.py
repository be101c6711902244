"""Reads standard input from a thread, without holding up the rest of the process."""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress

_MOST_BYTES = 4096


def read_chunks(descriptor: int = 0) -> Iterator[bytes]:
    """Yield the bytes of the input as they come, until it ends or fails.

    This does not use `sys.stdin`: a thread that waits there holds a lock that Python needs in
    order to exit.
    """
    with suppress(OSError):
        if sys.platform == "win32":
            from labctl.pc.windows_input import read_windows_chunks

            yield from read_windows_chunks(descriptor, _MOST_BYTES)
        else:
            while chunk := os.read(descriptor, _MOST_BYTES):
                yield chunk
