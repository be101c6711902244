"""Turns Ctrl-C and other signals into a request to stop, so that a run ends cleanly."""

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
    """Turn signals into a stop request. Does nothing outside the main thread.

    Only the main thread may handle signals, so its owner must then do so.
    """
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
