"""Prints on a thread of its own, so that a blocked terminal never holds up a run.

A click in a Windows console blocks its output until a key is pressed, and Ctrl-S does so on Linux.
"""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Self

_LONG = 200


class Backlog:
    """A queue of calls that a background thread runs in order, inside a `with` block.

    Leaving it waits for the rest.
    """

    def __init__(self) -> None:
        self._waiting: SimpleQueue[Callable[[], None] | None] = SimpleQueue()

    def __enter__(self) -> Self:
        self._thread = threading.Thread(target=self._work, name="terminal", daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *ending: object) -> None:
        self._waiting.put(None)
        self._thread.join()

    @property
    def is_long(self) -> bool:
        return self._waiting.qsize() > _LONG

    def put(self, printing: Callable[[], None]) -> None:
        self._waiting.put(printing)

    def _work(self) -> None:
        while printing := self._waiting.get():
            try:
                # A terminal that has gone away must not take the run with it.
                with suppress(OSError):
                    printing()
            except Exception:
                logging.getLogger(__name__).exception("A fault in labctl itself")


@contextmanager
def logging_in_background() -> Iterator[None]:
    """Inside, whoever logs a fault goes on at once. The console's server must stay free to stop."""
    with Backlog() as backlog:
        logging.root.addHandler(handler := _LogThrough(backlog))
        try:
            yield
        finally:
            logging.root.removeHandler(handler)


class _LogThrough(logging.Handler):
    def __init__(self, backlog: Backlog) -> None:
        super().__init__()
        self._backlog = backlog

    def emit(self, record: logging.LogRecord) -> None:
        text = self.format(record)
        if not self._backlog.is_long:
            self._backlog.put(lambda: print(text, file=sys.stderr, flush=True))
