"""Simulates a New Era pump's settings and motor. Its packets are in `new_era.py`."""

import math
import re

from simulators.physics.flow import Flow
from simulators.scenario.instruments import PumpScenario

_USUAL_BORE_MM = 26.59
_PLUNGER_CM_MIN = (0.004205 / 60, 5.1005)
# The NE-9000's limits are not published, so a scenario or a bench file should give them.
_PERISTALTIC_ML_MIN = (0.01, 900.0)
_ML = {"ML": 1.0, "UL": 0.001, "OZ": 29.5735}
_SYRINGE_RATES = {"MM": 1.0, "MH": 1 / 60, "UM": 0.001, "UH": 0.001 / 60}
_PERISTALTIC_RATES = {"MM": 1.0, "MS": 60.0, "OM": _ML["OZ"], "OS": 60 * _ML["OZ"]}
_NUMBER = re.compile(r"(?=\.?\d)\d{0,4}(?:\.\d{0,3})?")
_SWITCHES = {"PF": "[01]", "AL": "[01]", "TRG": "[A-Z][A-Z2]", "DIR": "INF|WDR", "PHN": r"\d\d?"}
_NAMES = re.compile(r"(VER|DIA|RAT|VOL|DIR|RUN|STP|PUR|DIS|CLD|PHN|FUN|PF|AL|TRG)(.*)")
_UNKNOWN, _NOT_NOW, _OUT_OF_RANGE = "?", "?NA", "?OOR"


def _number(text: str) -> float | None:
    """At most four digits, and three of them after the point."""
    return float(text) if _NUMBER.fullmatch(text) and len(text.replace(".", "")) <= 4 else None


def _four_digits(value: float) -> str:
    texts = (f"{value:#.{decimals}f}" for decimals in (3, 2, 1, 0))
    return next((text for text in texts if len(text) == 5), "9999.")


class Program:
    """The program that is stored in the pump.

    Phase 1 pumps. A leftover program goes on for ever, unless phase 2 is set to stop.
    """

    def __init__(self, flow: Flow, pump: PumpScenario, *, syringe: bool) -> None:
        self._flow = flow
        self._pump = pump
        self._is_syringe = syringe
        self._rates = _SYRINGE_RATES if syringe else _PERISTALTIC_RATES
        self._true_bore_mm = self._bore_mm = pump.bore_mm or _USUAL_BORE_MM
        self._tube = "3/16"
        self._switches = {"PF": "0", "AL": "0", "TRG": "FT", "DIR": "INF", "PHN": "1"}
        self._functions = {1: "RAT", 2: "RAT" if pump.leftover_program else "STP"}
        self._rate, self._rate_unit = 1.0, "MM"
        self._volume, self._volume_unit = 0.0, "ML"
        self._moved_ml = {"INF": 0.0, "WDR": 0.0}
        self._left_ml = 0.0
        self._ml_min = 0.0
        self._counted_at = 0.0
        self._is_paused = self._is_purging = False

    def status(self, time: float) -> str:
        if not self._flow.is_turning(time):
            return "P" if self._is_paused else "S"
        return "X" if self._is_purging else self._switches["DIR"][0]

    def halt(self, time: float) -> None:
        self._count(time)
        self._flow.halt(time)
        self._is_paused = False

    def carry_out(self, command: str, time: float) -> str:
        """The data of the reply."""
        self._count(time)
        if command in self._pump.lacks or not (found := _NAMES.fullmatch(command)):
            return _UNKNOWN if command else ""
        name, argument = found.groups()
        if name in ("RUN", "STP", "PUR"):
            return _UNKNOWN if argument else self._drive(name, time)
        if not argument:
            return self._settings().get(name, _UNKNOWN)
        if name == "RAT":
            return self._set_rate(argument, time)
        if self._flow.is_turning(time):
            return _NOT_NOW
        self._is_paused = False
        return "" if self._set(name, argument) else _OUT_OF_RANGE

    def _drive(self, name: str, time: float) -> str:
        is_turning = self._flow.is_turning(time)
        if name == "STP":
            self._flow.halt(time)
            self._is_paused = is_turning and not self._is_purging
        elif is_turning:
            return _NOT_NOW if name == "PUR" else ""
        elif self._functions[1] == "RAT":
            self._is_purging = name == "PUR"
            ends = self._volume and self._functions[2] == "STP" and not self._is_purging
            if not (self._is_paused and name == "RUN"):
                self._left_ml = self._volume * _ML[self._volume_unit] if ends else math.inf
            self._turn(time)
        return ""

    def _turn(self, time: float) -> None:
        set_ml_min = self._rate * self._rates[self._rate_unit]
        self._ml_min = self._range_ml_min()[1] if self._is_purging else set_ml_min
        self._is_paused = False
        share = (self._true_bore_mm / self._bore_mm) ** 2 if self._switches["DIR"] == "INF" else 0
        self._flow.run(time, self._ml_min * share, 60 * self._left_ml / self._ml_min)

    def _count(self, time: float) -> None:
        """The pump counts what it believes to have moved."""
        turned_s = max(0.0, min(time, self._flow.stops_at) - self._counted_at)
        self._moved_ml[self._switches["DIR"]] += self._ml_min * turned_s / 60
        self._left_ml -= self._ml_min * turned_s / 60
        self._counted_at = time

    def _range_ml_min(self) -> tuple[float, float]:
        area_cm2 = math.pi * (self._bore_mm / 20) ** 2
        by_plunger = (area_cm2 * _PLUNGER_CM_MIN[0], area_cm2 * _PLUNGER_CM_MIN[1])
        lowest, highest = by_plunger if self._is_syringe else _PERISTALTIC_ML_MIN
        return self._pump.min_ml_min or lowest, self._pump.max_ml_min or highest

    def _set_rate(self, argument: str, time: float) -> str:
        unit = argument[-2:] if argument[-2:] in self._rates else self._rate_unit
        rate, (lowest, highest) = _number(argument.removesuffix(unit)), self._range_ml_min()
        is_turning = self._flow.is_turning(time)
        if is_turning and unit != self._rate_unit:
            return _NOT_NOW
        if rate is None or not lowest <= rate * self._rates[unit] <= highest:
            return _OUT_OF_RANGE
        self._rate, self._rate_unit = rate, unit
        if is_turning:
            self._turn(time)
        return ""

    def _set(self, name: str, argument: str) -> bool:
        number = _number(argument)
        if name == "DIR" and argument == "REV":
            self._switches[name] = "WDR" if self._switches[name] == "INF" else "INF"
        elif name in _SWITCHES and re.fullmatch(_SWITCHES[name], argument):
            self._switches[name] = argument
        elif name == "FUN" and argument in ("RAT", "STP"):
            self._functions[int(self._switches["PHN"])] = argument
        elif name == "CLD" and argument in self._moved_ml:
            self._moved_ml[argument] = 0.0
        elif name == "VOL" and argument in ("ML", "UL" if self._is_syringe else "OZ"):
            self._volume_unit = argument
        elif name == "VOL" and number is not None:
            self._volume = number
        elif name == "DIA" and self._is_syringe and number and 0.1 <= number <= 50:
            self._bore_mm, self._volume_unit = number, "UL" if number <= 14 else "ML"
        elif name == "DIA" and not self._is_syringe and re.fullmatch(r"\d\d?/\d\d?", argument):
            self._tube = argument
        else:
            return False
        return True

    def _settings(self) -> dict[str, str]:
        unit = self._volume_unit
        infused, withdrawn = (_four_digits(ml / _ML[unit]) for ml in self._moved_ml.values())
        return self._switches | {
            "VER": "NE1000V3.934" if self._is_syringe else "NE9000V3.934",
            "DIA": _four_digits(self._bore_mm) if self._is_syringe else self._tube,
            "RAT": _four_digits(self._rate) + self._rate_unit,
            "VOL": _four_digits(self._volume) + unit,
            "FUN": self._functions.get(int(self._switches["PHN"]), "STP"),
            "DIS": f"I{infused}W{withdrawn}{unit}",
        }
