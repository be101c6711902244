"""Simulates Vaisala's PTU300 and PTB330: a command line with echo, prompt and output format."""

import math
import re
from datetime import UTC, datetime, timedelta
from typing import Literal

from simulators.physics.room import Room
from simulators.scenario.instruments import AmbientScenario
from simulators.wire.device import CommandDevice, Reply, text_reply

_TURN_ROUND_S = 0.02
_CLOCK_STARTS = datetime(2000, 1, 1, tzinfo=UTC)
_ESCAPE = b"\x1b"
_FORMS = {
    "PTU300": '6.1 "P=" P " " U6 3.1 "T=" T " " U3 3.1 "RH=" RH " " U4 #r #n',
    "PTB330": '4.2 P " " P1 #r #n',
}
_FORM_ITEM = re.compile(r'"[^"]*"|[#\\][rnt]|[^\s"#\\]+', re.IGNORECASE)
_CONTROLS = {"R": "\r", "N": "\n", "T": "\t"}
_PER_HPA = {"hPa": 1.0, "mbar": 1.0, "Pa": 100.0, "kPa": 0.1, "inHg": 0.02952999}
_SECONDS = {"S": 1, "MIN": 60, "H": 3600}


class Vaisala(CommandDevice):
    """Answers Vaisala's text commands.

    With an `address` it is in POLL mode. Settings outlast a restart, except for streaming.
    """

    stray_line = b"Unknown command\r\n"
    other_talker = b"Tdf= -12.4 'C H2O=  2113 ppmV\r\n"

    def __init__(
        self,
        model: Literal["PTU300", "PTB330"],
        room: Room,
        ambient: AmbientScenario,
        address: int | None,
    ) -> None:
        super().__init__()
        self._model = model
        self._room = room
        self._address = address
        self._is_open = address is None
        self._serial = f"SIM{model[:3]}1"
        self._form = _FORMS[model]
        self._echo = ambient.echo
        self._stamps_lines = ambient.stamps_lines
        self._start_mode: str = ambient.start_mode
        self._interval_s = ambient.interval_s
        self._pressure_unit = "hPa"
        self._next_line = 0.0 if ambient.start_mode == "RUN" else math.inf

    def receive(self, data: bytes, time: float) -> list[Reply]:
        if _ESCAPE in data:
            self.forget_input()
            self._next_line, data = math.inf, data.rpartition(_ESCAPE)[2]
        echoed = self._echo and self._is_open and self._next_line == math.inf
        echo = data.replace(b"\n", b"").replace(b"\r", b"\r\n") if echoed else b""
        output = b"".join(reply.data for reply in super().receive(data, time))
        if not output:
            return [Reply(time, echo, echo=True)] if echo else []
        return [Reply(time + _TURN_ROUND_S, echo + output)]

    def answer(self, command: str, time: float) -> list[Reply]:
        name, _, argument = command.strip().partition(" ")
        name, argument = name.upper(), argument.strip()
        if not self._is_open:
            return self._answer_polled(name, argument, time)
        if name == "CLOSE" and self._address is not None:
            self._is_open = False
            return text_reply(time, "line closed")
        if name == "S":
            self._next_line = math.inf
        if self._next_line < math.inf:
            return []
        if name == "R":
            self._next_line = time + _TURN_ROUND_S
            return []
        if name == "SEND":
            output = self._reading(time)
        else:
            output = "".join(line + "\r\n" for line in self._carry_out(name, argument, time))
        return text_reply(time, output, ">" if self._echo else "")

    def next_wake(self) -> float:
        return self._next_line

    def wake(self, time: float) -> list[Reply]:
        self._next_line = time + self._interval_s
        return text_reply(time, self._reading(time), "") if self._form else []

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        if self._address is not None:
            self._is_open = False
            return []
        ready = time + self.boot_s
        self._next_line = ready if self._start_mode == "RUN" else math.inf
        if self._start_mode == "RUN":
            return []
        first = self._reading(time) if self._start_mode == "SEND" else self._version + "\r\n"
        return text_reply(ready, first, ">" if self._echo else "")

    def _answer_polled(self, name: str, argument: str, time: float) -> list[Reply]:
        if name == "??":
            return text_reply(time, "\r\n".join(self._carry_out(name, "", time)))
        if argument != str(self._address):
            return []
        if name == "OPEN":
            self._is_open = True
            return text_reply(time, f"{self._model}: {argument} line opened for operator commands")
        return text_reply(time, self._reading(time), "") if name == "SEND" else []

    @property
    def _version(self) -> str:
        return f"{self._model} / 1.01"

    def _carry_out(self, name: str, argument: str, time: float) -> list[str]:
        if name in ("", "S"):
            return []
        if name in ("?", "??"):
            return [self._version, *(_labelled(*setting) for setting in self._settings().items())]
        if name == "VERS":
            return [self._version]
        if name == "ERRS":
            failed = self.troubles.has("alarm", time) or self.troubles.has("asterisks", time)
            verdict = ["FAIL" if failed else "PASS"] if self._model == "PTB330" else []
            return [*verdict, "Error: Pressure measurement failure" if failed else "No errors"]
        if name == "FORM" and argument not in ("", "?"):
            self._form = _FORMS[self._model] if argument == "/" else argument
            if self._model == "PTU300":
                return ["OK"]
        label = self._set(name, argument.upper().split())
        return [_labelled(label, self._settings()[label])] if label else ["Unknown command"]

    def _set(self, name: str, words: list[str]) -> str | None:
        """Change a setting if the words are valid, and return its label."""
        units = {unit.upper(): unit for unit in _PER_HPA}
        match name, words:
            case "ECHO", [("ON" | "OFF") as state]:
                self._echo = state == "ON"
            case "SMODE", [("STOP" | "RUN" | "SEND") as mode]:
                self._start_mode = mode
            case "INTV", [count, unit] if count.isdigit() and unit in _SECONDS:
                self._interval_s = max(1, int(count) * _SECONDS[unit])
            case "UNIT", [*_, unit] if unit in units:
                self._pressure_unit = units[unit]
        return {
            "ECHO": "Echo",
            "SMODE": "Start mode",
            "INTV": "Output interval",
            "UNIT": "P units",
            "FORM": "Output format",
            "SNUM": "Serial number",
        }.get(name)

    def _settings(self) -> dict[str, str]:
        return {
            "Serial number": self._serial,
            "Output format": self._form.replace("#", "\\"),
            "Start mode": self._start_mode,
            "Baud P D S": "4800 E 7 1",
            "Output interval": f"{self._interval_s:g} s",
            "Echo": "ON" if self._echo else "OFF",
            "P units": self._pressure_unit,
        }

    def _quantities(self, time: float) -> dict[str, tuple[float, str]]:
        air = self._room.logged(self.troubles.frozen_at(time))
        foreign = self.troubles.has("wrong unit", time)
        unit = "inHg" if foreign else self._pressure_unit
        pressure = (air.pressure_hpa * _PER_HPA[unit], unit)
        quantities = {"P": pressure, "P1": pressure}
        if self._model == "PTU300":
            celsius = air.temperature_c
            quantities["T"] = (celsius * 1.8 + 32, "'F") if foreign else (celsius, "'C")
            quantities["RH"] = (air.humidity_percent, "%RH")
        return quantities

    def _reading(self, time: float) -> str:
        quantities = self._quantities(time)
        failed = self.troubles.has("asterisks", time) or self.troubles.has("alarm", time)
        line, unit, digits = "", "", (4, 2)
        if self._stamps_lines:  # FDATE and FTIME, by a clock that was never set
            line = f"{_CLOCK_STARTS + timedelta(seconds=time):%Y-%m-%d %H:%M:%S} "
        for item in _FORM_ITEM.findall(self._form):
            word = item.upper()
            if item[0] == '"':
                line += item[1:-1]
            elif item[0] in "#\\":
                line += _CONTROLS[word[1]]
            elif word in quantities:
                value, unit = quantities[word]
                line += _number(None if failed else value, *digits)
            elif found := re.fullmatch(r"(\d)\.(\d)", word):
                digits = (int(found[1]), int(found[2]))
            elif found := re.fullmatch(r"U(\d?)", word):
                line += unit.ljust(int(found[1]))[: int(found[1])] if found[1] else unit
            else:
                line += self._field(word, line, failed=failed)
        return line

    def _field(self, word: str, line: str, *, failed: bool) -> str:
        total = sum(line.encode("latin-1", "replace"))
        fields = {
            "CS2": f"{total % 0x100:02X}",
            "CS4": f"{total % 0x10000:04X}",
            "SN": self._serial,
            "ERR": "100" if failed else "000",
        }
        return fields.get(word, "***")


def _labelled(label: str, value: str) -> str:
    return f"{label:<15}: {value}"


def _number(value: float | None, before: int, after: int) -> str:
    """A missing or oversized value is printed as asterisks."""
    stars = "*" * before + ("." + "*" * after if after else "")
    text = "" if value is None else f"{value:{len(stars)}.{after}f}"
    return text if len(text) == len(stars) else stars
