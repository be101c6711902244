"""Simulates a Rotronic HygroClip2 that speaks RO-ASCII."""

import math
import re

from simulators.physics.room import Room
from simulators.wire.device import CommandDevice, Reply

_TURN_ROUND_S = 0.2
_ANY_ADDRESS = 99
_WARMING_S = 1.5
_SIMULATED_VALUES = 0b1100_0000
_REQUEST = re.compile(r"\{[F ](\d\d)RDD(.)")


def with_checksum(text: str) -> bytes:
    data = text.encode("latin-1")
    return data + bytes([sum(data) % 64 + 32]) + b"\r"


class HygroClip2(CommandDevice):
    """Answers at its own address and at 99.

    Its alarm is that of a probe which was left in its simulator mode.
    """

    stray_line = with_checksum("{F00ren OK")
    other_talker = with_checksum("{F07ren OK")
    boot_s = 0.1

    def __init__(self, room: Room, address: int) -> None:
        super().__init__()
        self._address = 0 if address == _ANY_ADDRESS else address
        self._room = room
        self._warm_at = -math.inf

    def answer(self, command: str, time: float) -> list[Reply]:
        found = _REQUEST.fullmatch(command)
        if not found or int(found[1]) not in (self._address, _ANY_ADDRESS):
            return []
        if found[2] not in ("}", chr(with_checksum(command[:7])[-2])):
            return []
        troubles = self.troubles
        air = self._room.logged(troubles.frozen_at(time))
        degrees, unit = air.temperature_c, "°C"
        if troubles.has("wrong unit", time):
            degrees, unit = degrees * 1.8 + 32, "°F"
        humidity, temperature = f"{air.humidity_percent:6.2f}", f"{degrees:6.2f}"
        if time < self._warm_at or troubles.has("asterisks", time):
            humidity = temperature = "---.--"
        alarms = _SIMULATED_VALUES if troubles.has("alarm", time) else 0
        data = with_checksum(
            f"{{F{self._address:02d}rdd 001;{humidity};%rh;000;=;{temperature};{unit};000;=;"
            f"nc;---.- ;{unit};000; ;001;V2.0-2;SIMHC20001;HC2         ;{alarms:03d};"
        )
        return [Reply(time + _TURN_ROUND_S, data, len(data) - 2)]

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        self._warm_at = time + _WARMING_S
        return []
