"""Simulates the OTT Pluvio² on SDI-12 and in its RS-485 ASCII mode."""

import binascii
import re

from simulators.physics.pluvio import Pluvio
from simulators.scenario.mishaps import Trouble
from simulators.wire.device import CommandDevice, Reply, text_reply
from simulators.wire.gauges.sdi12 import Sdi12Sensor, signed

_UNITS = ("mm/min", "mm/h", "inch/min", "inch/h")
_MM_PER_INCH = 25.4
_SUPPLY_V = 12.1
_ASCII_TURN_ROUND_S = 0.03
_ASCII_MEASURE = re.compile(r"([ME])(CRC)?(.?)")

# Each setting's factory value, and what it accepts.
_SETTINGS = {
    "OUI": ("0", r"[0-3]"),
    "OUT": ("0", r"[01]"),
    "OSI": ("1", r"[0-4]"),
    "OCI": ("0", r"[01]"),
    "OCHS": ("+4", r"\+[2-9]"),
    "OCHG": ("-30", r"[+-]\d\d?"),
    "OCHD": ("20", r"\d{1,4}"),
    "OCHZ": ("14:00:00", r"\d\d:\d\d:\d\d"),
    "OCHT": ("60", r"\d{1,5}"),
    "OCH": ("1", r"[0-4]"),
    "OCL": ("0", r"[0-2]"),
    "OCM": ("0", r"[01]"),
    "OCR": ("3", r"[0-6]"),
}


class _Readout:
    """The gauge's settings, and its values as text in the units that those choose."""

    def __init__(self, gauge: Pluvio) -> None:
        self._gauge = gauge
        scenario = gauge.bench.scenario.gauge
        self.serial = scenario.serial
        self.is_small = gauge.model.name == "S"
        self.settings = {name: factory for name, (factory, _) in _SETTINGS.items()}
        unit = scenario.intensity_unit or ("mm/h" if self.is_small else "mm/min")
        self.settings["OUI"] = str(_UNITS.index(unit))
        self.settings["OUT"] = str("CF".index(scenario.temperature_unit))

    @property
    def unit(self) -> str:
        return _UNITS[int(self.settings["OUI"])]

    def switch_to_inches(self, time: float) -> None:
        """As somebody might with the maker's program."""
        self._gauge.use_usb(time)
        self.settings["OUI"] = str(_UNITS.index("inch/h"))

    def main_values(self, time: float) -> list[str]:
        intensity, *depths_mm, cell_c, status = self._gauge.measure(time)
        length, period = self.unit.split("/")
        per_unit, decimals = (_MM_PER_INCH, 3) if length == "inch" else (1, self._decimals)
        depths_mm.insert(0, round(intensity, 2) * 60 if period == "h" else intensity)
        depths = [signed(depth_mm / per_unit, decimals) for depth_mm in depths_mm]
        return [*depths, self._temperature(cell_c), "+0", f"+{status}"]

    def further_values(self, time: float) -> list[str]:
        room_c = self._gauge.bench.room.air(time).temperature_c
        return [self._temperature(room_c + 1.2), signed(_SUPPLY_V, 1), self._temperature(room_c)]

    @property
    def _decimals(self) -> int:
        return self._gauge.model.decimals

    def _temperature(self, celsius: float) -> str:
        return signed(celsius * 1.8 + 32 if self.settings["OUT"] == "1" else celsius, 1)


class PluvioSdi12(Sdi12Sensor):
    def __init__(self, gauge: Pluvio, address: str) -> None:
        super().__init__(address, gauge.troubles, gauge.bench.scenario.gauge)
        self._gauge = gauge
        self._readout = _Readout(gauge)

    def identification(self) -> str:
        return f"13OTT HACHPLUV2{self._gauge.model.name[0]}100{self._readout.serial}"

    def measure(self, group: str, time: float) -> list[str]:
        if group == "":
            return self._readout.main_values(time)
        is_known = group == "1" and self._gauge.bench.scenario.gauge.further_values
        return self._readout.further_values(time) if is_known else []

    def extended(self, body: str, time: float) -> str | None:
        if body == "OMR":
            self._gauge.reset_total()
            return ""
        if body == "OOV":
            return "V1.00.00"
        for name, (_, accepted) in _SETTINGS.items():
            if body.startswith(name):
                if re.fullmatch(accepted, argument := body.removeprefix(name)):
                    self._readout.settings[name] = argument
                return self._readout.settings[name]
        return None

    def restart(self, time: float) -> list[Reply]:
        self._gauge.restart(time)
        return super().restart(time)

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        if trouble == "wrong unit":
            self._readout.switch_to_inches(time)
        return super().suffer(trouble, time, duration_s)


class PluvioAscii(CommandDevice):
    stray_line = b"Heating ON\r\n"
    other_talker = b"+0.00;+0.00;+0.00;+7.25;+118.40;+118.39;+21.3;+0;+0\r\n"

    def __init__(self, gauge: Pluvio) -> None:
        super().__init__(gauge.troubles)
        self._gauge = gauge
        self._readout = _Readout(gauge)
        self._previous: list[Reply] = []

    def answer(self, command: str, time: float) -> list[Reply]:
        if command != "RPT":
            if not (replies := self._carry_out(command, time)):
                return []
            self._previous = replies
        return [reply._replace(time=time + _ASCII_TURN_ROUND_S) for reply in self._previous]

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        self._gauge.restart(time)
        self._previous = []
        return []

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        if trouble == "wrong unit":
            self._readout.switch_to_inches(time)
        return super().suffer(trouble, time, duration_s)

    def _carry_out(self, command: str, time: float) -> list[Reply]:
        if found := _ASCII_MEASURE.fullmatch(command):
            kind, crc, separator = found.groups()
            values = self._readout.main_values(time)
            if kind == "E":
                values += self._readout.further_values(time)
            if crc:
                return [self._with_crc(values, separator, time)]
            trailer = separator if kind == "E" and not self._readout.is_small else ""
            return text_reply(time, separator.join(values) + trailer)
        if command == "R":
            self._gauge.reset_total()
        texts = {"R": "OK", "W": "Heating ON", "S": "Heating OFF", "I": self._identification()}
        return text_reply(time, texts[command]) if command in texts else []

    def _with_crc(self, values: list[str], separator: str, time: float) -> Reply:
        text = separator.join(values) + ("" if self._readout.is_small else separator)
        data = text.encode("latin-1", "replace")
        data += b"CRC%04X" % binascii.crc_hqx(data, 0)
        return Reply(time, data + separator.encode("latin-1", "replace") + b"\r\n", len(data) - 1)

    def _identification(self) -> str:
        readout, area = self._readout, self._gauge.model.area_cm2
        if readout.is_small:
            return f"{readout.serial};V1.03.0;{area};{readout.unit};H1;800000001;30000001;"
        return f"{readout.serial} ;V1.00.104;{area};{readout.unit};H0;800000001;30000001"
