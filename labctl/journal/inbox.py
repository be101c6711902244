"""Passes answers and stop requests from other threads and signal handlers to a run.

The run reads them while it waits.
"""

import time
from collections import deque

from labctl.journal.events import TurnWanted
from labctl.journal.prompts import Answer

_GLANCE_S = 0.02


class Inbox:
    """The messages that wait for a run to read them.

    Takes no lock, since a signal handler may interrupt the very thread that holds it.
    """

    def __init__(self) -> None:
        self.stop_reason: str | None = None
        self._answers: deque[tuple[int, Answer]] = deque(maxlen=16)
        self._grants: deque[TurnWanted] = deque(maxlen=1)

    def stop(self, reason: str) -> None:
        self.stop_reason = self.stop_reason or reason

    def answer(self, prompt_number: int, answer: Answer) -> None:
        """An answer to any prompt but the open one is dropped by the run."""
        self._answers.append((prompt_number, answer))

    def grant(self, turn: TurnWanted) -> None:
        self._grants.append(turn)

    def take_grant(self) -> TurnWanted | None:
        return self._grants.popleft() if self._grants else None

    def take_stop(self) -> str | None:
        reason = self.stop_reason
        if reason is not None:
            self.stop_reason = None
        return reason

    def take_answer(self) -> tuple[int, Answer] | None:
        return self._answers.popleft() if self._answers else None

    def is_empty(self) -> bool:
        return self.stop_reason is None and not self._answers and not self._grants

    def wait(self, seconds: float) -> None:
        """Sleep in real time, until the time is up or something is left here."""
        end = time.monotonic() + seconds
        while self.is_empty() and (left := end - time.monotonic()) > 0:
            time.sleep(min(left, _GLANCE_S))
