"""Builds Modbus requests that read registers, and parses their replies, for RTU and TCP.

Neither framing has a delimiter that survives a USB adapter, so a reply is looked for at every
place in what was received. Noise and the traffic of other addresses are passed over that way.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

from drivers.errors import Garbled, InstrumentError, NoReply, NotAReading, Refused

FUNCTIONS = {"holding": 3, "input": 4}
_EXCEPTION_BIT = 0x80
_EXCEPTIONS: dict[int, tuple[type[InstrumentError], str, str]] = {
    1: (Refused, "illegal function", "Try the other `table`."),
    2: (
        Refused,
        "illegal data address",
        "Check `table`, `type` and `register`, which counts from 0: a manual's 40001 is 0.",
    ),
    3: (Refused, "illegal data value", "Check `type`."),
    4: (NotAReading, "server device failure", "Look at the instrument's own status."),
    5: (NotAReading, "acknowledge", "It is still at work on a long command."),
    6: (NotAReading, "server device busy", "It is still at work on a long command."),
    8: (NotAReading, "memory parity error", "Look at the instrument's own status."),
    10: (Refused, "gateway path unavailable", "Check `address`, and the gateway's set-up."),
    11: (
        NoReply,
        "gateway target device failed to respond",
        "Check `address`, and the power and cable behind the gateway.",
    ),
}
_UNKNOWN = (Refused, "not in the standard", "See the instrument's manual.")


def crc(data: bytes) -> bytes:
    """CRC-16/MODBUS, low byte first."""
    value = 0xFFFF
    for byte in data:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


@dataclass(frozen=True)
class Query:
    """Read `count` registers. A reply is handed on as its body: address, function and data."""

    address: int
    function: int
    register: int
    count: int

    def rtu_request(self) -> bytes:
        return self._body() + crc(self._body())

    def tcp_request(self, transaction: int) -> bytes:
        return struct.pack(">HHH", transaction, 0, len(self._body())) + self._body()

    def rtu_replies(self, received: bytes) -> list[bytes]:
        return [
            body
            for start, size in self._reply_shapes()
            for at in _places(start, received)
            if received[at + size : at + size + 2] == crc(body := received[at : at + size])
        ]

    def tcp_replies(self, transaction: int, received: bytes) -> list[bytes]:
        return [
            body
            for start, size in self._reply_shapes()
            for at in _places(struct.pack(">HHH", transaction, 0, size) + start, received)
            if len(body := received[at + 6 : at + 6 + size]) == size
        ]

    def is_answered_by(self, body: bytes) -> bool:
        return body[1] & ~_EXCEPTION_BIT == self.function

    def registers(self, body: bytes) -> bytes:
        """The registers' bytes, or the error that a Modbus exception amounts to."""
        if not self.is_answered_by(body):
            raise Garbled("the reply to another function")
        if body[1] & _EXCEPTION_BIT:
            error, name, advice = _EXCEPTIONS.get(body[2], _UNKNOWN)
            raise error(f"Modbus exception {body[2]} ({name}) for {self}. {advice}")
        return body[3:]

    def __str__(self) -> str:
        table = next(name for name, code in FUNCTIONS.items() if code == self.function)
        return f"{table} register {self.register} of address {self.address}"

    def _body(self) -> bytes:
        return struct.pack(">BBHH", self.address, self.function, self.register, self.count)

    def _reply_shapes(self) -> list[tuple[bytes, int]]:
        """How the body of a reply and of an exception begin, and their sizes."""
        return [
            (bytes((self.address, self.function, 2 * self.count)), 3 + 2 * self.count),
            (bytes((self.address, self.function | _EXCEPTION_BIT)), 3),
        ]


def _places(part: bytes, data: bytes) -> Iterator[int]:
    at = -1
    while (at := data.find(part, at + 1)) >= 0:
        yield at
