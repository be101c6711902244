"""Gives labctl time to end in good order when Windows closes its console."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum


class Closing(IntEnum):
    """The events after which Windows ends a process, with the numbers that it gives them."""

    WINDOW = 2
    LOG_OFF = 5
    SHUTDOWN = 6


_listeners: list[Callable[[Closing], None]] = []
_handler: object = None


@contextmanager
def delaying_close(ask_to_stop: Callable[[Closing], None]) -> Iterator[None]:
    """If Windows is about to end this process, call `ask_to_stop` and keep the process alive.

    It then lives until it exits by itself, or until Windows loses patience, after about 5 s.
    `ask_to_stop` is called on another thread. On other systems this does nothing.
    """
    _listeners.append(ask_to_stop)
    try:
        _install_handler()
        yield
    finally:
        _listeners.remove(ask_to_stop)


def _install_handler() -> None:
    """Install the handler once, and keep it: Windows may be inside it when a run ends."""
    global _handler  # noqa: PLW0603
    if sys.platform == "win32" and _handler is None:
        import ctypes
        from ctypes import wintypes

        handler = ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(_handle)
        if ctypes.WinDLL("kernel32").SetConsoleCtrlHandler(handler, True):
            _handler = handler


def _handle(event: int) -> bool:
    """Return False for an event that the next handler should have, such as Ctrl-C."""
    listeners = list(_listeners)
    if event not in list(Closing) or not listeners:
        return False
    for ask_to_stop in listeners:
        ask_to_stop(Closing(event))
    # Windows ends the process as soon as this returns, so wait for the command to end.
    threading.main_thread().join()
    return True
