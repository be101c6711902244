"""Stops a run of another process, through a file beside the database that the run watches for."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from labctl.errors import StorageError
from labctl.journal.inbox import Inbox
from labctl.records import Records

_GLANCE_S = 0.1
_REASON = "Stopped by the operator, from the console."


def request_stop(records: Records, session: str) -> None:
    try:
        if note := _note(records, session):
            note.touch()
    except OSError as error:
        raise StorageError(
            f"Stop cannot reach session {session}: {error.strerror}. Press Ctrl-C in its terminal."
        ) from error


@contextmanager
def heeding_stop_requests(records: Records, session: str, inbox: Inbox) -> Iterator[None]:
    """Pass a request on to the inbox, for as long as the block lasts."""
    note, is_over = _note(records, session), threading.Event()
    if note is None:
        yield
        return

    def watch() -> None:
        while not is_over.wait(_GLANCE_S):
            with suppress(OSError):
                if note.exists():
                    return inbox.stop(_REASON)
        return None

    # One that came as the last run ended must not stop its resume.
    _discard(note)
    watcher = threading.Thread(target=watch, name="stop requests", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()
        _discard(note)


def _note(records: Records, session: str) -> Path | None:
    path = records.database.path
    return Path(f"{path.resolve()}-{session}.stop") if path else None


def _discard(note: Path) -> None:
    with suppress(OSError):
        note.unlink()
