"""Simulates a gauge or counter on Modbus RTU or TCP, with its number where the bench file says."""

import struct

from simulators.physics.bench import PhysicalBench
from simulators.physics.generic_gauge import GenericGauge
from simulators.wire.device import Device, Reply

_TURN_ROUND_S = 0.003
# A pause that ends an unfinished frame. It allows for a PC, which cannot keep 3.5 characters.
_FRAME_GAP_S = 0.05
_LONGEST_FRAME = 260
_MOST_REGISTERS = 125
# The registers around the number can be read too, and hold nothing.
_BLOCK = 16
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE, _DEVICE_FAILURE = 1, 2, 3, 4
_SPANS = {"uint16": 2**16, "int16": 2**15, "uint32": 2**32, "int32": 2**31, "float32": None}


def with_crc(frame: bytes) -> bytes:
    """By long division, most significant bit first, of the bits in the order that they are sent."""
    remainder = 0xFFFF
    for byte in frame:
        for place in range(8):
            carry = (remainder >> 15) ^ (byte >> place) & 1
            remainder = (remainder << 1 & 0xFFFF) ^ (0x8005 if carry else 0)
    return frame + struct.pack("<H", int(f"{remainder:016b}"[::-1], 2))


class _Modbus(Device):
    def __init__(self, bench: PhysicalBench) -> None:
        self._scenario = bench.scenario.gauge
        self._gauge = GenericGauge(bench, _SPANS[self._scenario.type])
        super().__init__(self._gauge.troubles)
        self._address = int(self._scenario.address)
        self._heard = b""
        self._heard_at = 0.0
        # A neighbour's reply, which differs from one of ours only in its address and number.
        data = self._encoded(7)
        self._neighbour = bytes((self._address % 247 + 1, self._function, len(data))) + data

    def restart(self, time: float) -> list[Reply]:
        self._heard = b""
        self._gauge.restart(time)
        return []

    @property
    def _function(self) -> int:
        return 3 if self._scenario.table == "holding" else 4

    def _gather(self, data: bytes, time: float) -> None:
        earlier = self._heard if time - self._heard_at < _FRAME_GAP_S else b""
        self._heard, self._heard_at = earlier + data, time

    def _serve(self, request: bytes, time: float) -> bytes:
        """From function and data to function and data."""
        function, first = request[0], self._scenario.first_register

        def exception(code: int) -> bytes:
            return bytes((function | 0x80, code))

        if function != self._function:
            return exception(_ILLEGAL_FUNCTION)
        if len(request) != 5 or not 1 <= (count := int.from_bytes(request[3:])) <= _MOST_REGISTERS:
            return exception(_ILLEGAL_VALUE)
        start = int.from_bytes(request[1:3]) - (first - _BLOCK)
        if start < 0 or start + count > 2 * _BLOCK:
            return exception(_ILLEGAL_ADDRESS)
        if (number := self._gauge.number(time)) is None:
            return exception(_DEVICE_FAILURE)
        block = bytes(2 * _BLOCK) + self._encoded(number).ljust(2 * _BLOCK, b"\0")
        return bytes((function, 2 * count)) + block[2 * start : 2 * (start + count)]

    def _encoded(self, number: float) -> bytes:
        kind = self._scenario.type
        if (span := _SPANS[kind]) is None:
            data = struct.pack(">f", number)
        else:
            is_signed = kind.startswith("int")
            whole = max(-span * is_signed, min(round(number), span - 1))
            data = whole.to_bytes(int(kind[-2:]) // 8, signed=is_signed)
        return data if self._scenario.word_order == "high first" else data[2:] + data[:2]


class ModbusRtu(_Modbus):
    def __init__(self, bench: PhysicalBench) -> None:
        super().__init__(bench)
        self.stray_line = self.other_talker = with_crc(self._neighbour)

    def receive(self, data: bytes, time: float) -> list[Reply]:
        self._gather(data, time)
        self._heard = self._heard[-_LONGEST_FRAME:]
        # A frame is whole once its CRC fits; what came before it in the same breath is noise.
        for frame in (self._heard[-len(data) :], self._heard, self._heard[-8:]):
            if len(frame) >= 4 and with_crc(frame[:-2]) == frame:
                self._heard = b""
                if frame[0] == self._address:
                    reply = with_crc(frame[:1] + self._serve(frame[1:-2], time))
                    return [Reply(time + _TURN_ROUND_S, reply, len(reply) - 1)]
                break
        return []


class ModbusTcp(_Modbus):
    """A gauge on Modbus TCP.

    It answers to its own unit, and to 0 and 255, which mean "whoever is at this host".
    """

    def __init__(self, bench: PhysicalBench) -> None:
        super().__init__(bench)
        header = struct.pack(">HHH", 1, 0, len(self._neighbour))
        self.stray_line = self.other_talker = header + self._neighbour

    def port_opened(self, time: float) -> list[Reply]:
        self._heard = b""
        return []

    def receive(self, data: bytes, time: float) -> list[Reply]:
        self._gather(data, time)
        replies = []
        while len(self._heard) >= 6:
            transaction, protocol, length = struct.unpack_from(">HHH", self._heard)
            if protocol or not 2 <= length <= _LONGEST_FRAME - 6:
                self._heard = b""
            if len(self._heard) < 6 + length:
                break
            request, self._heard = self._heard[6 : 6 + length], self._heard[6 + length :]
            if request[0] in (self._address, 0, 255):
                body = request[:1] + self._serve(request[1:], time)
                header = struct.pack(">HHH", transaction, 0, len(body))
                replies.append(Reply(time + _TURN_ROUND_S, header + body))
        return replies
