"""Ctrl-C and the like become a request to stop, so that a run ends in good order."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from labctl.journal.inbox import Inbox
from labctl.pc.closing import Closing, delaying_close

_REASONS = {
    "SIGINT": "Stopped by Ctrl-C.",
    "SIGBREAK": "Stopped by Ctrl-Break.",
    "SIGTERM": "Stopped by the system.",
    "SIGHUP": "Stopped because the terminal was closed.",
}
_CLOSING_REASONS = {
    Closing.WINDOW: _REASONS["SIGHUP"],
    Closing.LOG_OFF: _REASONS["SIGTERM"],
    Closing.SHUTDOWN: _REASONS["SIGTERM"],
}


@contextmanager
def stopping_on_signals(inbox: Inbox) -> Iterator[None]:
    """Only the main thread may handle signals; elsewhere, that falls to whoever owns it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reasons = {
        getattr(signal, name): why for name, why in _REASONS.items() if hasattr(signal, name)
    }
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        del reasons[signal.SIGHUP]  # Started with nohup, to outlive its terminal.
    before = {
        number: signal.signal(number, lambda received, _: inbox.stop(reasons[received]))
        for number in reasons
    }
    try:
        with delaying_close(lambda event: inbox.stop(_CLOSING_REASONS[event])):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
