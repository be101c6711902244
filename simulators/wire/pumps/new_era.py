"""Simulates a New Era pump's basic and safe modes, its alarms and its watchdog."""

import math
import re

from simulators.physics.flow import Flow
from simulators.scenario.instruments import PumpScenario
from simulators.scenario.mishaps import Trouble
from simulators.wire.device import Device, Reply
from simulators.wire.pumps.new_era_program import Program

_STX, _ETX = b"\x02", b"\x03"
_TURN_ROUND_S = 0.01
_LONGEST_GAP_S = 0.5
_LONGEST_COMMAND = 256
_ADDRESSED = re.compile(r"(\d{0,2})(.*)")


def _crc(data: bytes) -> bytes:
    crc = 0
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1) ^ 0x11021 if crc & 0x8000 else crc << 1
    return crc.to_bytes(2, "big")


def packet(data: bytes) -> bytes:
    return _STX + bytes([len(data) + 4]) + data + _crc(data) + _ETX


class NewEra(Device):
    """A simulated New Era pump.

    It has just been switched on, so its first reply is the alarm that power was lost.
    """

    def __init__(self, flow: Flow, pump: PumpScenario, *, syringe: bool) -> None:
        super().__init__()
        self._flow = flow
        self._program = Program(flow, pump, syringe=syringe)
        self._address = pump.address or 0
        self.stray_line = packet(b"%02dS" % self._address)
        self.other_talker = packet(b"%02dI" % ((self._address + 1) % 100))
        self._alarm = "R"
        self._watchdog_s = 0
        self._bites_at = math.inf
        self._heard = b""
        self._heard_at = -math.inf

    def receive(self, data: bytes, time: float) -> list[Reply]:
        if self._heard.startswith(_STX) and time - self._heard_at > _LONGEST_GAP_S:
            self._heard = b""
        self._heard, self._heard_at = self._heard + data, time
        replies = []
        while (taken := self._take_command(time)) is not None:
            replies += taken
        self._heard = self._heard[-_LONGEST_COMMAND:]
        return replies

    def next_wake(self) -> float:
        return self._bites_at

    def wake(self, time: float) -> list[Reply]:
        """The motor has stopped by now: `Flow` was told the deadline beforehand."""
        self._bites_at = math.inf
        return self._raise("T", time)

    def restart(self, time: float) -> list[Reply]:
        self._heard, self._bites_at = b"", math.inf
        self._program.halt(time)
        return self._raise("R", time + self.boot_s)

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        if trouble != "alarm":
            return super().suffer(trouble, time, duration_s)
        self._program.halt(time)
        return self._raise("S", time)

    def _take_command(self, time: float) -> list[Reply] | None:
        """None until another command has arrived whole."""
        heard = self._heard
        start, line_end = heard.find(_STX), heard.find(b"\r")
        if line_end >= 0 and not 0 <= start < line_end:
            self._heard = heard[line_end + 1 :]
            return [] if self._watchdog_s else self._answer(heard[:line_end], time)
        if start < 0:
            return None
        self._heard = heard = heard[start:]
        if len(heard) < 2 or len(heard) <= heard[1]:
            return None
        frame, self._heard = heard[: heard[1] + 1], heard[heard[1] + 1 :]
        if frame != packet(frame[2:-3]):
            return [self._reply(self._program.status(time) + "?COM", time + _TURN_ROUND_S)]
        return self._answer(frame[2:-3], time)

    def _answer(self, data: bytes, time: float) -> list[Reply]:
        text = bytes(byte for byte in data if 32 < byte < 127).decode("ascii").upper()
        found = _ADDRESSED.fullmatch(text)
        if not found or int(found[1] or 0) != self._address:
            return []
        if self._alarm:
            if found[2].startswith("SAF"):  # nesp-lib expects even this alarm in the new framing
                self._carry_out(found[2], time)
            said, self._alarm = f"A?{self._alarm}", ""
        else:
            result = self._carry_out(found[2], time)
            said = self._program.status(time) + result
        self._bites_at = time + (self._watchdog_s or math.inf)
        self._flow.cut_off_at(time, self._bites_at)
        return [self._reply(said, time + _TURN_ROUND_S)]

    def _carry_out(self, command: str, time: float) -> str:
        if not command.startswith("SAF"):
            return self._program.carry_out(command, time)
        if command == "SAF":
            return str(self._watchdog_s)
        if not re.fullmatch(r"SAF\d{1,3}", command) or int(command[3:]) > 255:
            return "?OOR"
        self._watchdog_s = int(command[3:])
        return ""

    def _raise(self, alarm: str, time: float) -> list[Reply]:
        """In safe mode an alarm is pushed unasked, which does not clear it."""
        self._alarm = alarm
        return [self._reply(f"A?{alarm}", time)] if self._watchdog_s else []

    def _reply(self, said: str, time: float) -> Reply:
        data = f"{self._address:02d}{said}".encode("ascii")
        if self._watchdog_s:
            return Reply(time, packet(data), len(data) + 3)
        return Reply(time, _STX + data + _ETX)
