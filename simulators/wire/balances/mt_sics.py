"""Simulates a Mettler Toledo balance that speaks MT-SICS."""

import re
from functools import partial

from simulators.wire.balances.base import SERIAL, TURN_ROUND_S, BalanceDevice
from simulators.wire.device import Reply, text_reply

_GIVES_UP_AFTER_S = 30.0
_LEVELS = {
    0: ("I0", "I1", "I2", "I3", "I4", "S", "SI", "SIR", "Z", "ZI", "@"),
    1: ("T", "TA", "TAC", "TI"),
    2: ("C3", "M21"),
}
_IDENTITIES = {"I1": '"01" "2.30" "2.22" "" ""', "I3": '"1.10 0.0.0.0"', "I4": f'"{SERIAL}"'}


def _say(text: str, time: float) -> list[Reply]:
    return text_reply(time + TURN_ROUND_S, text)


class MtSics(BalanceDevice):
    """Answers MT-SICS commands.

    At power-on it gives its serial number unasked, which is unconfirmed of real balances.
    """

    terminator = b"\n"
    stray_line = b"S S     100.00 g\r\n"
    other_talker = b"S S      12.34 g\r\n"

    def answer(self, command: str, time: float) -> list[Reply]:
        name, _, argument = command.partition(" ")
        if name in self._balance.scenario.lacks:
            return []
        if not any(name in names for names in _LEVELS.values()):
            return _say("ES", time)
        if name == "@":
            self._waiting, self._adjusted_at = None, time
            return _say(self._identity("I4"), time)
        if name.startswith("I"):
            return self._list_commands(time) if name == "I0" else _say(self._identity(name), time)
        if time < self._adjusted_at:
            return _say(f"{'S' if name[0] == 'S' else name} I", time)
        if name == "M21":
            return _say(self._set_unit(argument, time), time)
        if name in ("TA", "TAC"):
            return _say(self._preset_tare(name, argument, time), time)
        return _say("ES", time) if argument else self._weigh(name, time)

    def restart(self, time: float) -> list[Reply]:
        return super().restart(time) + _say(self._identity("I4"), time + self.boot_s)

    def _weigh(self, name: str, time: float) -> list[Reply]:
        self._waiting = None
        if name == "SIR":
            return self._stream(time)
        if name == "C3":
            return self._adjust_internally(time)
        act = self._weight_line if name[0] == "S" else partial(self._zero_or_tare, name)
        if name.endswith("I"):
            return act(time)
        return self._at_rest(time, act, partial(_say, f"{name} I"), time + _GIVES_UP_AFTER_S)

    def _weight_line(self, time: float) -> list[Reply]:
        if self._balance.is_overloaded(time):
            return _say("S +", time)
        if self.troubles.has("alarm", time):
            return _say("S S  Error 10b", time)
        return _say(f"S {self._state(time)} {self._weight(self._balance.net_g(time), time)}", time)

    def _zero_or_tare(self, name: str, time: float) -> list[Reply]:
        balance = self._balance
        if balance.is_overloaded(time):
            return _say(f"{name} +", time)
        if name[0] == "Z":
            balance.zero(time)
            return _say("Z A" if name == "Z" else f"ZI {self._state(time)}", time)
        balance.tare(time)
        return _say(f"{name} {self._state(time)} {self._weight(balance.tare_g, time)}", time)

    def _preset_tare(self, name: str, argument: str, time: float) -> str:
        if name == "TAC":
            self._balance.tare_g = 0.0
            return "TAC A"
        if found := re.fullmatch(r"(\d{1,6}(?:\.\d*)?) g", argument):
            self._balance.tare_g = float(found[1])
        elif argument:
            return "TA L"
        return f"TA A {self._weight(self._balance.tare_g, time)}"

    def _set_unit(self, argument: str, time: float) -> str:
        if argument != "0 0":
            return "M21 L"
        self.troubles.begin("wrong unit", time, 0.0)
        return "M21 A"

    def _adjust_internally(self, time: float) -> list[Reply]:
        if not self._balance.scenario.built_in_weight:
            return _say("C3 L", time)
        self._adjust(time)
        self._waiting = (self._adjusted_at, partial(_say, "C3 A"))
        return _say("C3 B", time)

    def _identity(self, name: str) -> str:
        capacity = f"{self._balance.capacity_g:.{self._balance.decimals}f}"
        return f"{name} A " + _IDENTITIES.get(name, f'"SIM6002 Standard {capacity} g"')

    def _list_commands(self, time: float) -> list[Reply]:
        *most, last = (f'{level} "{name}"' for level, names in _LEVELS.items() for name in names)
        lines = [*(f"I0 B {entry}" for entry in most), f"I0 A {last}"]
        return [reply for line in lines for reply in _say(line, time)]

    def _state(self, time: float) -> str:
        return "S" if self._balance.is_stable(time) else "D"

    def _weight(self, grams: float, time: float) -> str:
        number, unit = self._shown(grams, time)
        return f"{number:>10} {unit}"
