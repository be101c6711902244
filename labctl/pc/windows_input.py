"""Reads a console, a pipe or a file on Windows, and never waits inside the C runtime.

The C runtime's `read` holds its descriptor's lock while it waits. A library that calls `fstat` on
standard input as it loads, as SciPy's OpenBLAS does, would then wait until somebody typed.
"""

import _winapi
import ctypes
import msvcrt
import os
import sys
import time
from collections.abc import Iterator
from ctypes import wintypes
from typing import cast

assert sys.platform == "win32"  # which tells mypy to pass over the rest on other systems

_FILE_TYPE_PIPE = 3
_ERROR_OPERATION_ABORTED = 995
_CTRL_Z = "\x1a"
_POLL_S = 0.02

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)


def read_windows_chunks(descriptor: int, most_bytes: int) -> Iterator[bytes]:
    """Yield the input as it comes. What is typed at a console comes as UTF-8."""
    handle = msvcrt.get_osfhandle(descriptor)
    # Not `isatty`, which is also true of NUL.
    if _kernel32.GetConsoleMode(wintypes.HANDLE(handle), ctypes.byref(wintypes.DWORD())):
        yield from _read_console(handle, most_bytes)
    elif _kernel32.GetFileType(wintypes.HANDLE(handle)) == _FILE_TYPE_PIPE:
        yield from _read_pipe(handle, most_bytes)
    else:
        # A file or NUL answers at once.
        while chunk := os.read(descriptor, most_bytes):
            yield chunk


def _read_console(handle: int, most_characters: int) -> Iterator[bytes]:
    """Yield what is typed, until a line begins with Ctrl-Z or the console goes away."""
    buffer, count = ctypes.create_unicode_buffer(most_characters), wintypes.DWORD()
    while True:
        count.value = 0
        is_read = _kernel32.ReadConsoleW(
            wintypes.HANDLE(handle), buffer, most_characters, ctypes.byref(count), None
        )
        if not is_read and ctypes.get_last_error() != _ERROR_OPERATION_ABORTED:
            return
        text = ctypes.wstring_at(buffer, count.value)
        if text.startswith(_CTRL_Z):
            return
        if text:
            yield text.encode(errors="replace")
        else:
            # Ctrl-C ends a read with nothing. That is not the end of the input.
            time.sleep(_POLL_S)


def _read_pipe(handle: int, most_bytes: int) -> Iterator[bytes]:
    """Read only what is there already, since a read that waits also blocks `fstat` on a pipe."""
    while True:
        try:
            waiting = cast(int, _winapi.PeekNamedPipe(handle)[0])
        except BrokenPipeError:
            return
        except OSError:
            # Some streams pass for pipes but cannot be looked into, such as sockets.
            waiting = most_bytes
        if not waiting:
            time.sleep(_POLL_S)
        elif chunk := _winapi.ReadFile(handle, min(waiting, most_bytes))[0]:
            yield chunk
        else:
            return
