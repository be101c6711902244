"""Sends the requests of the search to an open port, in real time, and waits for the answers."""

import time
from collections.abc import Callable
from datetime import datetime
from typing import TypeVar

from drivers.ports import Port
from drivers.protocols.line import CRLF_LINES, Framing, Line, Parser
from labctl.journal.recorder import local_now

T = TypeVar("T")

_REPLY_S, _SLOW_REPLY_S = 0.4, 1.0
_QUIET_S = 0.1
_MOST_TRIES = 4
_BREAK_S, _MARKING_S = 0.020, 0.010


class SearchCancelled(BaseException):
    """The user has ended the search. Not an `Exception`, so that no driver swallows it."""


class PortSearchLine:
    """The `drivers.SearchLine` of an open port. It is also the clock of the lines that it makes.

    `has_heard` tells whether anything but an echo has come since the port was opened.
    """

    def __init__(self, port: Port, is_wanted: Callable[[], bool], *, is_thorough: bool) -> None:
        self.is_thorough = is_thorough
        self.has_echoed = self.has_heard = False
        self.heard = b""
        self._port, self._is_wanted = port, is_wanted
        self._opened_at = self.now()

    def ask(
        self,
        request: bytes,
        parse: Parser[T],
        frames: Framing = CRLF_LINES,
        *,
        clear_with: bytes = b"\r",
        send_break: bool = False,
    ) -> T | None:
        """Return the answer once it has come twice, or None."""

        def overhear(received: bytes) -> None:
            self.has_echoed = received.lstrip(b"\0").startswith(request)
            self.heard = received.lstrip(b"\0").removeprefix(request)
            self.has_heard |= bool(self.heard)

        answers: list[T] = []
        timeout_s = _SLOW_REPLY_S if self.is_thorough and clear_with else _REPLY_S
        if clear_with:
            self._port.write(clear_with)
        for attempt in range(_MOST_TRIES):
            if not self._is_wanted():
                raise SearchCancelled
            Line(self._port, self).discard(_QUIET_S if clear_with or attempt else 0.0)
            if send_break:
                self._port.send_break(_BREAK_S)
                self.sleep(_MARKING_S)
            self.heard = b""
            line = Line(self._port, self, frames=frames, timeout_s=timeout_s, overhear=overhear)
            if (answer := line.exchange(request, parse)) is not None:
                if answer in answers:
                    return answer
                answers.append(answer)
            elif not (answers or self.heard):
                break
        return None

    def wait_until_open_for(self, seconds: float) -> None:
        self.sleep(self._opened_at + seconds - self.now())

    def now(self) -> float:
        return time.monotonic()

    def local_time(self) -> datetime:
        return local_now()

    def sleep(self, seconds: float) -> None:
        time.sleep(max(seconds, 0.0))
