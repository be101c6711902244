"""The base classes of all simulated instruments."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from simulators.physics.troubles import Troubles
from simulators.scenario.mishaps import Trouble

_LONGEST_COMMAND = 256


class Reply(NamedTuple):
    """Bytes that begin to leave the instrument at `time`.

    `checksum_at` is the index of the checksum's last byte. An `echo` is the host hearing itself.
    """

    time: float
    data: bytes
    checksum_at: int | None = None
    echo: bool = False


class Device(ABC):
    """A simulated instrument, which takes bytes and gives replies.

    `stray_line` is what it may say unasked, and `other_talker` what a neighbour would say.
    """

    stray_line: bytes
    other_talker: bytes
    boot_s: ClassVar[float] = 1.0
    is_file: ClassVar[bool] = False

    def __init__(self, troubles: Troubles | None = None) -> None:
        self.troubles = troubles or Troubles()

    @abstractmethod
    def receive(self, data: bytes, time: float) -> list[Reply]:
        """Take bytes whose last has arrived at this time."""

    def receive_break(self, seconds: float, time: float) -> list[Reply]:
        return []

    def port_opened(self, time: float) -> list[Reply]:
        return []

    def next_wake(self) -> float:
        """When the instrument next does something by itself."""
        return math.inf

    def wake(self, time: float) -> list[Reply]:
        """Do what `next_wake` announced for this time."""
        return []

    def restart(self, time: float) -> list[Reply]:
        """Lose power for a moment; it is deaf for `boot_s`."""
        return []

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        self.troubles.begin(trouble, time, duration_s)
        return [Reply(time, self.stray_line)] if trouble == "unasked line" else []


class CommandDevice(Device):
    """An instrument whose commands are text that ends in `terminator`."""

    terminator: ClassVar[bytes] = b"\r"
    _heard = b""

    @abstractmethod
    def answer(self, command: str, time: float) -> list[Reply]:
        """The command comes without its terminator or any line ends around it."""

    def receive(self, data: bytes, time: float) -> list[Reply]:
        *commands, rest = (self._heard + data).split(self.terminator)
        self._heard = rest[-_LONGEST_COMMAND:]
        replies = []
        for command in commands:
            text = command[-_LONGEST_COMMAND:].strip(b"\r\n\0").decode("ascii", "replace")
            replies += self.answer(text, time)
        return replies

    def forget_input(self) -> None:
        self._heard = b""


def text_reply(time: float, text: str, end: str = "\r\n") -> list[Reply]:
    return [Reply(time, (text + end).encode("latin-1", "replace"))]
