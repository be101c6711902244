"""The port and the clock, which are a driver's only access to the outside."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Protocol


@dataclass(frozen=True)
class LineSettings:
    baud: int = 9600
    data_bits: int = 8
    parity: Literal["N", "E", "O"] = "N"
    stop_bits: int = 1
    handshake: Literal["none", "xonxoff", "rtscts"] = "none"


class Port(Protocol):
    """Bytes in and out. Any failure is a `PortError`."""

    @property
    def name(self) -> str:
        """How messages refer to the instrument, such as `gauge on COM3`."""

    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """Return what has arrived, waiting at most this long for it to begin; else `b""`."""

    def send_break(self, seconds: float) -> None: ...

    def close(self) -> None: ...


class Clock(Protocol):
    """Time, which moves only in `sleep` and in a port's calls, so that a replay is exact."""

    def now(self) -> float:
        """Seconds since some start; never goes back."""

    def local_time(self) -> datetime:
        """The time of day at the bench, with its offset."""

    def sleep(self, seconds: float) -> None: ...
