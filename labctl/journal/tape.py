"""`Tape`: the interface through which a run reaches the ports, the clock and the operator.

A `Recorder` goes to the outside and writes the journal; a `Replayer` answers from the journal.
Drivers and procedures cannot tell which they have.
"""

from contextlib import AbstractContextManager
from datetime import datetime
from typing import Protocol

from drivers.ports import LineSettings, Port
from labctl.journal.events import Event, TurnWanted
from labctl.journal.prompts import Answer, Prompt
from labctl.records.entries import Kind


class Stopped(BaseException):
    """The run is to end early. Not an `Exception`, so that no retry loop swallows it.

    It `is_requested` if a person or the system asked for it, and nothing is wrong with the bench.
    """

    def __init__(self, reason: str, status: str = "aborted", *, is_requested: bool = False) -> None:
        super().__init__(reason)
        self.status = status
        self.is_requested = is_requested


class TimeLost(BaseException):
    """The PC slept or stalled, so the step must be done again. No retry loop may swallow it."""

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds)
        self.seconds = seconds


class Tape(Protocol):
    """A run's interface to the ports, the clock and the operator.

    It is also a driver's `Clock`. The time is that of the last entry, so reading it costs none. Any
    call that takes time may raise `Stopped` or `TimeLost`.
    """

    def now(self) -> float: ...

    def local_time(self) -> datetime: ...

    def sleep(self, seconds: float) -> None: ...

    def wait(self, seconds: float, number: int, prompt: Prompt | None) -> Answer | None:
        """Let time pass, until the operator answers the open prompt."""

    def await_turn(self, seconds: float, turn: TurnWanted) -> bool:
        """Let time pass, until this turn is granted. Returns whether it was."""

    def await_port(self, role: str, seconds: float, *, is_request: bool) -> bool:
        """False if other stations kept it all that time. The place in its queue is kept."""

    def open(self, role: str, address: str, line: LineSettings) -> None: ...

    def write(self, role: str, data: bytes) -> None: ...

    def read(self, role: str, timeout_s: float) -> bytes: ...

    def send_break(self, role: str, seconds: float) -> None: ...

    def close(self, role: str) -> None: ...

    def note(self, kind: Kind, channel: str, data: bytes = b"") -> int:
        """Journal something that a replay must arrive at too; returns the entry's number."""

    def remark(self, kind: Kind, data: bytes) -> None:
        """Journal something for people to read."""

    def publish(self, event: Event) -> None:
        """Tell the fronts, once all that led to this is stored."""

    def commit(self) -> None: ...

    def shielded(self) -> AbstractContextManager[None]:
        """For stopping the pump. Inside, nothing interrupts, and a missing port is waited for."""


class Surroundings(Protocol):
    """Where a recorded run's ports and time come from: the real bench, or a simulated one.

    A run cuts its waits into pieces of `longest_wait_s`, so that no sleep can hide inside one.
    """

    longest_wait_s: float

    def now(self) -> float:
        """Seconds since these surroundings were made."""

    def wait(self, seconds: float) -> None:
        """Let this much time pass, or less once the run's `Inbox` holds something."""

    def open(self, role: str, address: str, line: LineSettings) -> Port: ...

    def notice(self, event: Event) -> None:
        """Hear what the run says, at once: this is how a simulated operator gets its prompts."""
