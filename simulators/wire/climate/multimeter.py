"""Simulates a Keysight 34461A that speaks SCPI, with a four-wire Pt100 in the water."""

import re

from simulators.chance import Noise
from simulators.physics.room import Room
from simulators.scenario.mishaps import Trouble
from simulators.wire.device import CommandDevice, Reply, text_reply

_TURN_ROUND_S = 0.01
_MEASURING_S = 0.4
_NOISE_K = 0.002
_QUEUE_DEPTH = 20
_OVERLOAD, _NOT_A_NUMBER = 9.9e37, 9.91e37
_PER_KELVIN, _PER_KELVIN_SQUARED = 3.9083e-3, -5.775e-7
_IDENTITY = "Keysight Technologies,34461A,SIMDMM1,A.02.08-02.37-02.08-00.49-01-01"
_LONG_FORMS = re.compile(
    r"(?<=CONF)IGURE|(?<=MEAS)URE|(?<=SENS)E|(?<=TEMP)ERATURE|(?<=TRAN)SDUCER|(?<=RES)ISTANCE"
    r"|(?<=FUNC)TION|(?<=SYST)EM|(?<=ERR)OR|(?<=NPLC)YCLES"
)
# Each setting's value after a reset, and what it accepts.
_SETTINGS = {
    "TEMP:TRAN:FRTD:RES": ("100", r"[1-9]\d{1,3}(\.\d*)?"),
    "TEMP:NPLC": ("10", r"0?\.02|0?\.2|1|10|100"),
    "UNIT:TEMP": ("C", r"[CFK]"),
}


class Multimeter(CommandDevice):
    """Answers SCPI commands.

    After a restart it measures volts, whose few microvolts could pass for 0 °C.
    """

    terminator = b"\n"
    stray_line = b"+1.23456789E+01\n"
    other_talker = b"+4.99871234E+00\n"
    boot_s = 5.0

    def __init__(self, room: Room, noise: Noise, r0_ohm: float) -> None:
        super().__init__()
        self._r0_ohm = r0_ohm
        self._room = room
        self._noise = noise
        self._errors: list[str] = []
        self._reset()

    def answer(self, command: str, time: float) -> list[Reply]:
        parts = [part.strip() for part in command.upper().split(";") if part.strip()]
        answers = [text for part in parts if (text := self._carry_out(part, time)) is not None]
        measures = any(part.lstrip(":").startswith(("READ", "MEAS")) for part in parts)
        delay_s = _MEASURING_S if measures else _TURN_ROUND_S
        return text_reply(time + delay_s, ";".join(answers), "\n") if answers else []

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        self._errors.clear()
        self._reset()
        return []

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        if trouble == "wrong unit":
            self._settings["UNIT:TEMP"] = "F"
        return super().suffer(trouble, time, duration_s)

    def _reset(self) -> None:
        self._function = "VOLT"
        self._settings = {name: usual for name, (usual, _) in _SETTINGS.items()}

    def _carry_out(self, command: str, time: float) -> str | None:
        header, _, argument = command.partition(" ")
        header = _LONG_FORMS.sub("", header).lstrip(":").removeprefix("SENS:")
        if found := re.fullmatch(r"CONF:(TEMP|FRES)|MEAS:(TEMP|FRES)\?", header):
            self._function = found[1] or found[2]
            return self._reading(time) if found[2] else None
        if header.endswith("?"):
            return self._query(header[:-1], time)
        if header == "*CLS":
            self._errors.clear()
        elif header == "*RST":
            self._reset()
        elif header not in _SETTINGS:
            self._complain('-113,"Undefined header"')
        elif re.fullmatch(_SETTINGS[header][1], argument.strip()):
            self._settings[header] = argument.strip()
        else:
            self._complain('-222,"Data out of range"')
        return None

    def _query(self, header: str, time: float) -> str | None:
        if header == "READ":
            return self._reading(time)
        if header == "SYST:ERR":
            return self._errors.pop(0) if self._errors else '+0,"No error"'
        if setting := self._settings.get(header):
            return setting if setting.isalpha() else f"{float(setting):+.8E}"
        known = {"*IDN": _IDENTITY, "*OPC": "1", "FUNC": f'"{self._function}"'}
        if header not in known:
            self._complain('-113,"Undefined header"')
        return known.get(header)

    def _complain(self, error: str) -> None:
        if len(self._errors) < _QUEUE_DEPTH:
            self._errors.append(error)
        else:
            self._errors[-1] = '-350,"Queue overflow"'

    def _reading(self, time: float) -> str:
        noise = self._noise.at(round(time / _MEASURING_S))
        celsius = self._room.probed_water_c + _NOISE_K * noise
        ohms = self._r0_ohm * (1 + _PER_KELVIN * celsius + _PER_KELVIN_SQUARED * celsius**2)
        if self.troubles.has("overload", time):
            value = _OVERLOAD
        elif self.troubles.has("alarm", time):
            value = _NOT_A_NUMBER
        else:
            value = {"VOLT": 3e-6 * noise, "FRES": ohms, "TEMP": self._degrees(ohms)}[
                self._function
            ]
        return f"{value:+.8E}"

    def _degrees(self, ohms: float) -> float:
        """IEC 60751, solved for the temperature, with the R0 that the meter was told."""
        rise = ohms / float(self._settings["TEMP:TRAN:FRTD:RES"]) - 1
        root: float = max(0.0, _PER_KELVIN**2 + 4 * _PER_KELVIN_SQUARED * rise) ** 0.5
        celsius = 2 * rise / (_PER_KELVIN + root)
        in_units = {"C": celsius, "F": celsius * 1.8 + 32, "K": celsius + 273.15}
        return in_units[self._settings["UNIT:TEMP"]]
