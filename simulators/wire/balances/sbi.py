"""Simulates a Sartorius balance that speaks SBI, in lines of 16 or of 22 characters."""

import math
import re

from simulators.physics.balance import Balance
from simulators.wire.balances.base import SERIAL, TURN_ROUND_S, BalanceDevice
from simulators.wire.device import Reply, text_reply

_COMMAND = re.compile(rb"\x1b([A-Z]|[a-z]\d{1,3}_)")
_LONGEST_COMMAND = 6
_IDENTITIES = {"x1_": "SIM6202-1S", "x2_": f"SerNo.    {SERIAL:>10}", "x3_": "00-37-09"}


class Sbi(BalanceDevice):
    """Answers SBI commands.

    Commands need no line end, and only printing and identifying are answered.

    With automatic printing, the command to print stops the stream of weights or starts it again.
    """

    def __init__(self, balance: Balance) -> None:
        super().__init__(balance)
        self.stray_line = self._labelled("N", "+   100.00 g  ").encode("ascii") + b"\r\n"
        self.other_talker = self._labelled("N", "+    12.34 g  ").encode("ascii") + b"\r\n"
        self._zero_is_due = False
        if balance.scenario.prints_automatically:
            self._waiting = (0.0, self._stream)

    def receive(self, data: bytes, time: float) -> list[Reply]:
        *parts, rest = _COMMAND.split(self._heard + data)
        self._heard = rest[-_LONGEST_COMMAND:]
        return [reply for part in parts[1::2] for reply in self.answer(part.decode("ascii"), time)]

    def answer(self, command: str, time: float) -> list[Reply]:
        if command in self._balance.scenario.lacks:
            return []
        if command in _IDENTITIES:
            return text_reply(time + TURN_ROUND_S, _IDENTITIES[command])
        if command == "P" and self._balance.scenario.prints_automatically:
            was_printing, self._waiting = self._waiting, None
            return [] if was_printing else self._stream(time)
        if command == "P":
            if self._balance.scenario.prints_when_stable:
                return self._at_rest(time, self._weight_line, self._weight_line, math.inf)
            return self._weight_line(time)
        if command in ("T", "U", "V") and time >= self._adjusted_at:
            self._zero_is_due = True
            return self._at_rest(time, self._zero, self._zero, math.inf)
        if command in ("Z", "W") and self._balance.scenario.built_in_weight:
            self._adjust(time)
        return self.restart(time) if command == "S" else []

    def _zero(self, time: float) -> list[Reply]:
        if not self._balance.is_overloaded(time):
            self._balance.zero(time)
        self._zero_is_due = False
        return []

    def _weight_line(self, time: float) -> list[Reply]:
        balance = self._balance
        if self._zero_is_due and balance.is_stable(time):
            self._zero(time)
        if time < self._adjusted_at:
            line = self._labelled("Stat", "   Cal.Int.   ")
        elif balance.is_overloaded(time):
            line = self._labelled("Stat", "     High     ")
        elif self.troubles.has("alarm", time):
            line = self._labelled("Stat", "   ERR 340    ")
        else:
            number, unit = self._shown(balance.net_g(time), time)
            number = number.replace(".", ",") if balance.scenario.decimal_comma else number
            sign = "-" if number[0] == "-" else "+"
            unit = unit if balance.is_stable(time) else ""
            line = self._labelled("N", f"{sign}{number.lstrip('-'):>9} {unit:<3}")
        return text_reply(time + TURN_ROUND_S, line)

    def _labelled(self, label: str, text: str) -> str:
        return text if self._balance.scenario.line_length == 16 else f"{label:<6}{text}"
