"""The base class of simulated SDI-12 sensors. It does all that the standard lays down."""

import math
import re
from abc import abstractmethod
from typing import ClassVar

from simulators.physics.troubles import Troubles
from simulators.scenario.gauge import GaugeVariants
from simulators.wire.device import CommandDevice, Reply

CHARACTER_S = 10 / 1200
_TURN_ROUND_S = 0.01
_MEASURE = re.compile(r"([MC])(C?)([1-9]?)")
SHORTEST_BREAK_S = 0.012 - 0.0004
# Characters of values in one reply, by whether the measurement was concurrent.
_ROOM = {False: 35, True: 75}
# A sensor that requests service promises more time than it takes.
_TAKEN_SHARE = 0.6


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value


_CRC_TABLE = [_crc_of_byte(value) for value in range(256)]


def crc_characters(text: bytes) -> bytes:
    crc = 0
    for byte in text:
        crc = (crc >> 8) ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return bytes((0x40 | crc >> 12, 0x40 | (crc >> 6) & 0x3F, 0x40 | crc & 0x3F))


def signed(value: float, decimals: int) -> str:
    """With its sign, never a negative zero, and at most seven digits."""
    text = f"{value:+z.{decimals}f}"
    return signed(value, decimals - 1) if len(text) > 9 and decimals else text


class Sdi12Sensor(CommandDevice):
    """A sensor on the bus. A subclass sets a family's behaviour, and `variants` may change it.

    A break aborts an M measurement in a sensor that `sleeps`, and any command aborts either kind.
    """

    terminator = b"!"
    sleeps: ClassVar[bool] = True
    measuring_s = 0
    requests_service = True
    is_deaf_while_measuring = False

    def __init__(
        self, address: str, troubles: Troubles, variants: GaugeVariants | None = None
    ) -> None:
        super().__init__(troubles)
        variants = variants or GaugeVariants()
        if variants.measuring_s is not None:
            self.measuring_s = variants.measuring_s
        if variants.service_request is not None:
            self.requests_service = variants.service_request
        if variants.deaf_while_measuring is not None:
            self.is_deaf_while_measuring = variants.deaf_while_measuring
        self._values_a_reply = variants.values_a_reply
        self.address = address
        self.stray_line = address.encode("ascii") + b"\r\n"
        neighbour = (b"2" if address == "1" else b"1") + b"+7.25+118.40+118.39"
        self.other_talker = neighbour + crc_characters(neighbour) + b"\r\n"
        self._pages: list[str] = []
        self._with_crc = self._is_concurrent = False
        self._ready_at = -math.inf
        self._requests_service_at = math.inf

    @abstractmethod
    def identification(self) -> str:
        """What follows the address in the reply to `aI!`."""

    @abstractmethod
    def measure(self, group: str, time: float) -> list[str]:
        """The values of a group: "" for `aM!`, "1" for `aM1!`, "V" for `aV!`."""

    def extended(self, body: str, time: float) -> str | None:
        """What follows the address in the reply to a maker's own command, if it is one."""
        return None

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        self._abort()
        return []

    def receive_break(self, seconds: float, time: float) -> list[Reply]:
        is_heard = self.sleeps and seconds >= SHORTEST_BREAK_S and not self.is_deaf_while_measuring
        if is_heard and time < self._ready_at and not self._is_concurrent:
            self._abort()
        return []

    def next_wake(self) -> float:
        return self._requests_service_at

    def wake(self, time: float) -> list[Reply]:
        self._requests_service_at = math.inf
        return self._send("", time, crc=False)

    def answer(self, command: str, time: float) -> list[Reply]:
        if command != "?" and command[:1] != self.address:
            return []
        if time < self._ready_at:
            if self.is_deaf_while_measuring:
                return []
            self._abort()
        body = command[1:]
        if len(body) == 2 and body[0] == "D" and body[1].isdigit():
            page = "".join(self._pages[int(body[1]) :][:1])
            return self._send(page, time, crc=self._with_crc)
        if re.fullmatch(r"RC?\d", body):
            return self._send("", time, crc="C" in body)
        text = self._carry_out(body, time)
        return [] if text is None else self._send(text, time, crc=False)

    def _carry_out(self, body: str, time: float) -> str | None:
        if not body:
            return ""
        if body == "I":
            return self.identification()
        if body == "V":
            return self._start("V", time, crc=False, concurrent=False)
        if found := _MEASURE.fullmatch(body):
            kind, crc, group = found.groups()
            return self._start(group, time, crc=bool(crc), concurrent=kind == "C")
        if len(body) == 2 and body[0] == "A":
            self.address = body[1] if body[1].isalnum() else self.address
            return ""
        return self.extended(body, time)

    def _start(self, group: str, time: float, *, crc: bool, concurrent: bool) -> str:
        values = self.measure(group, time)
        self._with_crc, self._is_concurrent = crc, concurrent
        self._pages = self._paged(values, _ROOM[concurrent])
        seconds = self.measuring_s if values else 0
        self._ready_at = time + seconds
        if seconds and self.requests_service and not concurrent:
            self._ready_at = self._requests_service_at = time + _TAKEN_SHARE * seconds
        return f"{seconds:03d}{len(values):0{1 + concurrent}d}"

    def _paged(self, values: list[str], room: int) -> list[str]:
        pages: list[list[str]] = [[]]
        for value in values:
            if len(pages[-1]) == self._values_a_reply or len("".join(pages[-1]) + value) > room:
                pages.append([])
            pages[-1].append(value)
        return ["".join(page) for page in pages]

    def _abort(self) -> None:
        self._pages, self._ready_at, self._requests_service_at = [], -math.inf, math.inf

    def _send(self, text: str, time: float, *, crc: bool) -> list[Reply]:
        data = (self.address + text).encode("ascii", "replace")
        if crc:
            data += crc_characters(data)
        return [Reply(time + _TURN_ROUND_S, data + b"\r\n", len(data) - 1 if crc else None)]
