"""Simulates an Ismatec Reglo ICC with four channels, each of which may feed a gauge."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from simulators.physics.flow import Flow
from simulators.scenario.instruments import PumpScenario
from simulators.scenario.mishaps import Trouble
from simulators.wire.device import CommandDevice, Reply, text_reply

_TURN_ROUND_S = 0.01
_CHANNELS = 4
_USUAL_BORE_MM = 3.17
# The maker's highest rate by bore. The lowest is a hundredth of it, and no less than 2 µL/min.
_HIGHEST_ML_MIN = ((0.13, 0.11), (1.02, 6.3), (3.17, 35.0))
_TOP_RPM = 100.0
_COMMAND = re.compile(r"(\d)(x.|.)(.*)")
_AMOUNT = re.compile(r"(\d{4})([+-]\d)")
_MODES = "LMOGN"
_IDENTITIES = {"#": "REGLO ICC 0208 306", "xS": "SIMPUMP1", "xA": str(_CHANNELS), "x!": "2"}
_CAUSES = {"stop key": "1", "too hot": "2", "overcurrent": "3"}
_DONE, _FAILED, _YES, _NO = "*#+-"


def highest_ml_min(bore_mm: float) -> float:
    """Between the maker's figures, by a power law."""
    (bore, rate), (next_bore, next_rate) = _HIGHEST_ML_MIN[int(bore_mm > 1.02) :][:2]
    exponent = math.log(next_rate / rate) / math.log(next_bore / bore)
    return round(rate * math.pow(bore_mm / bore, exponent), 6)


def _scientific(value: float) -> str:
    mantissa, exponent = f"{value:.3e}".split("e")
    return f"{mantissa.replace('.', '')}E{int(exponent):+d}"


@dataclass
class _Channel:
    """One channel's settings.

    `by_flow` is whether a dose takes its speed from the flow rate, and not from `rpm`.
    """

    bore_mm: float
    flow: Flow | None
    mode: str = "L"
    direction: str = "J"
    by_flow: bool = False
    rpm: float = 10.0
    rate_ml_min: float = 1.0
    volume_ml: float = 1.0
    run_s: float = 60.0
    started_at: float = 0.0
    stops_at: float = -math.inf
    end_is_unsaid: bool = False

    def dose(self) -> tuple[float, float]:
        """The rate and the seconds that the settings come to."""
        if self.mode == "G":
            return 60 * self.volume_ml / (self.run_s or math.inf), self.run_s
        by_flow = self.mode == "M" or (self.by_flow and self.mode != "L")
        rate = self.rate_ml_min if by_flow else highest_ml_min(self.bore_mm) * self.rpm / _TOP_RPM
        seconds = {"O": 60 * self.volume_ml / (rate or math.inf), "N": self.run_s}
        return rate, seconds.get(self.mode, math.inf)

    def halt(self, time: float) -> None:
        self.stops_at = min(self.stops_at, time)
        if self.flow:
            self.flow.halt(time)

    def report(self, time: float) -> str:
        """As in the manual's example, a dose by volume gives no time."""
        if time >= self.stops_at:
            return f"C|{0:010d}|{0:010d}|0000"
        left_s = int(self.stops_at - time) if self.mode in "GN" else 0
        microlitres = round(1000 * self.dose()[0] * (time - self.started_at) / 60)
        return f"A|{left_s:010d}|{microlitres:010d}|0000"


class RegloIcc(CommandDevice):
    """A simulated Reglo ICC.

    It has no watchdog. A restart stops it, and ends channel addressing and events.

    `flows` gives each plumbed channel its water; a single one is on the scenario's `channel`.
    """

    stray_line = b"^U1|A|0000000012|0000001500|0001\r\n"
    other_talker = b"^U4|C|0000000000|0000000000|0000\r\n"
    boot_s = 3.0

    def __init__(self, flows: Flow | Mapping[int, Flow], pump: PumpScenario) -> None:
        super().__init__()
        if isinstance(flows, Flow):
            flows = {pump.channel or 1: flows}
        self._pump = pump
        self._bore_mm = pump.bore_mm or _USUAL_BORE_MM
        self._channels = {
            number: _Channel(self._bore_mm, flows.get(number)) for number in range(1, _CHANNELS + 1)
        }
        self._reports_at = math.inf
        self._by_channel = False
        self._tells_events = False

    def answer(self, command: str, time: float) -> list[Reply]:
        if not (found := _COMMAND.fullmatch(command)):
            return []
        address, name, argument = int(found[1]), found[2], found[3]
        if address not in (self._channels if self._by_channel else (1,)):
            return []
        channels = [self._channels[address]] if self._by_channel else self._channels.values()
        text = self._pump_command(name, argument, time)
        if text is None:
            text, *_ = [self._channel_command(each, name, argument, time) for each in channels]
        self._plan_reports(time)
        is_status = text in (_DONE, _FAILED, _YES, _NO)
        return text_reply(time + _TURN_ROUND_S, text, "" if is_status else "\r\n")

    def next_wake(self) -> float:
        ends = (channel.stops_at for channel in self._channels.values() if channel.end_is_unsaid)
        return min(self._reports_at, min(ends, default=math.inf))

    def wake(self, time: float) -> list[Reply]:
        replies = self._announce_stops("A", time)
        if time >= self._reports_at:
            self._reports_at = math.inf
            for number, channel in self._reporting(time):
                replies += text_reply(time, f"^U{number}|{channel.report(time)}")
            self._plan_reports(time)
        return replies

    def restart(self, time: float) -> list[Reply]:
        self.forget_input()
        self._by_channel = self._tells_events = False
        for channel in self._channels.values():
            self._stop(channel, time)
        return []

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        replies = super().suffer(trouble, time, duration_s)
        if trouble == "alarm":
            for channel in self._channels.values():
                channel.halt(time)
            replies += self._announce_stops(_CAUSES[self._pump.alarm], time)
        return replies

    def _reporting(self, time: float) -> list[tuple[int, _Channel]]:
        return [
            (number, channel)
            for number, channel in self._channels.items()
            if self._tells_events and (self._pump.reports_idle_channels or time < channel.stops_at)
        ]

    def _plan_reports(self, time: float) -> None:
        if self._reports_at == math.inf and self._reporting(time):
            self._reports_at = time + self._pump.reports_every_s

    def _announce_stops(self, cause: str, time: float) -> list[Reply]:
        replies = []
        for number, channel in self._channels.items():
            if channel.end_is_unsaid and channel.stops_at <= time:
                channel.end_is_unsaid = False
                replies += text_reply(time, f"^X{number}|{cause}")
        return replies if self._tells_events else []

    def _pump_command(self, name: str, argument: str, time: float) -> str | None:
        match name, argument:
            case "~", "0" | "1":
                self._by_channel = argument == "1"
            case "xE", _ if not self._pump.events:
                return _FAILED
            case "xE", "0" | "1":
                self._tells_events = argument == "1"
            case "~" | "xE", "":
                return str(int(self._by_channel if name == "~" else self._tells_events))
            case "E", "":
                return _YES if any(time < c.stops_at for c in self._channels.values()) else _NO
            case "A" | "B", "":
                pass
            case _:
                return None if argument else _IDENTITIES.get(name)
        return _DONE

    def _channel_command(self, channel: _Channel, name: str, argument: str, time: float) -> str:
        if argument:
            return self._set(channel, name, argument)
        if name == "H":
            return self._start(channel, time)
        if name in ("I", "xI"):
            self._stop(channel, time)
        elif name in _MODES:
            channel.mode = name
            channel.by_flow = name == "M" or (channel.by_flow and name != "L")
        elif name in "JK":
            channel.direction = name
        else:
            return self._settings(channel).get(name, _FAILED)
        return _DONE

    def _set(self, channel: _Channel, name: str, argument: str) -> str:
        if name in "fv" and (found := _AMOUNT.fullmatch(argument)):
            value = float(f"{found[1]}e{int(found[2]) - 3}")
            setattr(channel, "rate_ml_min" if name == "f" else "volume_ml", value)
            return _scientific(value)
        number = int(argument) if re.fullmatch(r"[0-9]{1,8}", argument) else -1
        match name, len(argument):
            case "xf", 1 if number in (0, 1):
                channel.by_flow = number == 1
            case "S", 6 if 0 <= number <= 100 * _TOP_RPM:
                channel.rpm = number / 100
            case "xT", 8 if number >= 0:
                channel.run_s = number / 10
            case "+", 4 if 13 <= number <= 317:
                channel.bore_mm = number / 100
            case _:
                return _FAILED
        return _DONE

    def _settings(self, channel: _Channel) -> dict[str, str]:
        highest = highest_ml_min(channel.bore_mm)
        return {
            "f": _scientific(channel.rate_ml_min),
            "v": _scientific(channel.volume_ml),
            "S": f"{channel.rpm:.2f}",
            "+": f"{channel.bore_mm:.2f} mm",
            "?": f"{highest:.3f} ml/min",
            "!": f"{highest:.3f} ml/min",
            "xT": str(round(10 * channel.run_s)),
            "xM": channel.mode,
            "xD": channel.direction,
            "xf": str(int(channel.by_flow)),
            "xe": f"R {_scientific(highest)}",
        }

    def _start(self, channel: _Channel, time: float) -> str:
        rate, seconds = channel.dose()
        by_bore = highest_ml_min(channel.bore_mm)
        lowest = self._pump.min_ml_min or max(0.002, by_bore / 100)
        if self.troubles.has("alarm", time):
            return _FAILED
        if not lowest - 1e-9 <= rate <= (self._pump.max_ml_min or by_bore) + 1e-9:
            return _NO
        if time >= channel.stops_at:
            channel.stops_at, channel.end_is_unsaid = time + seconds, True
            channel.started_at = time
            if channel.flow:
                # The pump turns for the tube that it was told of; backwards it draws only air.
                share = highest_ml_min(self._bore_mm) / by_bore
                channel.flow.run(time, rate * share if channel.direction == "J" else 0.0, seconds)
        return _DONE

    def _stop(self, channel: _Channel, time: float) -> None:
        channel.halt(time)
        channel.end_is_unsaid = False
