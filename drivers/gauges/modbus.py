"""The driver for any gauge or counter that keeps its number in Modbus registers (RTU or TCP)."""

import struct
from dataclasses import replace
from functools import partial
from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from drivers.gauges.generic import GenericGauge, GenericOptions
from drivers.ports import Clock, LineSettings, Port
from drivers.protocols.line import Framing, Line, Numbers
from drivers.protocols.modbus_frames import FUNCTIONS, Query
from drivers.roles import Identity

_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
_LAST_REGISTER = 0xFFFF
_LAST_RTU_ADDRESS = 247
# `Line` drops leading NULs, so no transaction number has one as its first byte.
_TRANSACTIONS = range(0x0100, 0x10000)
_AGREEING_DIGITS = 3
_FENCE_TRIES = 3
# Frames are parted by 3.5 characters of 11 bits.
_QUIET_BITS = 3.5 * 11


class ModbusOptions(GenericOptions):
    """The keys that say where the gauge keeps its number.

    `pause_s` is the quiet time before an RTU request. Unless it is 0, it is raised to at least the
    time that the standard requires.
    """

    model_config = ConfigDict(serialize_by_alias=True)

    framing: Literal["rtu", "tcp"] = "rtu"
    address: int = Field(1, ge=0, le=255)
    # Every pydantic model has a `register` already.
    first_register: int = Field(0, alias="register", ge=0, le=_LAST_REGISTER)
    table: Literal["holding", "input"] = "holding"
    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint32"
    word_order: Literal["high first", "low first"] = "high first"
    timeout_s: float = Field(0.5, ge=0.05, le=10)
    pause_s: float = Field(0.005, ge=0, le=1)

    @model_validator(mode="after")
    def _can_be_asked(self) -> Self:
        if self.framing == "rtu" and not 1 <= self.address <= _LAST_RTU_ADDRESS:
            raise ValueError(f"an RTU address is from 1 to {_LAST_RTU_ADDRESS}")
        if self.first_register + self.words - 1 > _LAST_REGISTER:
            raise ValueError(f"a {self.type} takes two registers, and {_LAST_REGISTER} is the last")
        return self

    @property
    def words(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

    @property
    def limits(self) -> tuple[int, int] | None:
        if self.type == "float32":
            return None
        span = 1 << 16 * self.words
        return (0, span - 1) if self.type.startswith("u") else (-span // 2, span // 2 - 1)

    def line_settings(self) -> LineSettings:
        return LineSettings(19200, 8, "E")

    def on_line(self, line: LineSettings) -> Self:
        least_s = _QUIET_BITS / line.baud if self.pause_s else 0.0
        return self.model_copy(update={"pause_s": max(self.pause_s, least_s)})


class ModbusGauge(GenericGauge[ModbusOptions]):
    """Reads a gauge's registers. It never writes to the instrument, and clears no counter."""

    options_model = ModbusOptions
    search_advice = "A Modbus gauge cannot be found: choose its driver by hand."
    _where = "`register`, `type` and `word_order`"

    def __init__(self, port: Port, clock: Clock, options: ModbusOptions) -> None:
        super().__init__(port, clock, options)
        self._query = Query(
            options.address, FUNCTIONS[options.table], options.first_register, options.words
        )
        (other_function,) = set(FUNCTIONS.values()) - {self._query.function}
        self._fence = replace(self._query, function=other_function)
        self._rtu_line = self._line(
            lambda received: self._query.rtu_replies(received) + self._fence.rtu_replies(received)
        )
        # Drivers that share one counter's channels keep their transactions apart in this way.
        self._transactions = 4099 * options.first_register
        self._accepted: float | None = None

    def _identify(self) -> Identity:
        """Modbus has no identification that instruments can be relied on to have."""
        self._accepted = None
        if self.options.framing == "rtu":
            self._seek_fence()
        return Identity("", "")

    def _seek_fence(self) -> None:
        """Any reply from the other table, even an exception, shows that no older one is to come."""
        request, probe = self._fence.rtu_request(), self._line(self._fence.rtu_replies)
        if any(probe.exchange(request, bool) for _ in range(_FENCE_TRIES)):
            self._rtu_line.set_fence(request, self._fence.is_answered_by, True)

    def _number(self) -> float:
        """Replies must agree, for a counter may carry between the reading of its two words.

        One will do for a number that is unchanged, has a CRC, and cannot be an old reply.
        """
        line, request = self._next_request()
        if self.options.framing == "rtu" and not line.doubt():
            (number,) = line.ask(request, self._parse)
            if number == self._accepted and not line.doubt():
                return number
        spread = _AGREEING_DIGITS * self.facts.resolution_mm / self.options.unit_mm
        (self._accepted,) = line.median(request, self._parse, spread)
        return self._accepted

    def _next_request(self) -> tuple[Line, bytes]:
        """No old reply can answer a new TCP transaction, so each has a line that owes nothing."""
        if self.options.framing == "rtu":
            return self._rtu_line, self._query.rtu_request()
        self._transactions += 1
        number = _TRANSACTIONS[self._transactions % len(_TRANSACTIONS)]
        return self._line(partial(self._query.tcp_replies, number)), self._query.tcp_request(number)

    def _line(self, frames: Framing) -> Line:
        is_rtu = self.options.framing == "rtu"
        return Line(
            self.port,
            self.clock,
            frames=frames,
            timeout_s=self.options.timeout_s,
            pause_s=self.options.pause_s if is_rtu else 0.0,
            advice=f"That asks for {self._query}. Check the supply, `address` and `framing`"
            + (", `baud` and `parity`, and try swapping A and B." if is_rtu else "."),
        )

    def _parse(self, body: bytes) -> Numbers:
        data = self._query.registers(body)
        if self.options.word_order == "low first":
            data = data[2:] + data[:2]
        (number,) = struct.unpack(_FORMATS[self.options.type], data)
        return (_shortest(number) if isinstance(number, float) else float(number),)


def _shortest(single: float) -> float:
    """The decimal that a float32 stands for: 12.34, and not 12.340000152587891."""
    for digits in (6, 7, 8):
        if abs(short := float(f"{single:.{digits}g}")) < 1e38 and (
            struct.pack("f", short) == struct.pack("f", single)
        ):
            return short
    return single
