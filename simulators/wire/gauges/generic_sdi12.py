"""Simulates a gauge or counter on SDI-12 that has its number where the bench file says."""

from simulators.physics.bench import PhysicalBench
from simulators.physics.generic_gauge import GenericGauge
from simulators.wire.device import Reply
from simulators.wire.gauges.sdi12 import Sdi12Sensor, signed

_NO_VALUE = "-9999999"
_SUPPLY_V = "+12.1"


class GenericSdi12(Sdi12Sensor):
    """A sensor with one value of interest.

    All other values of its measurement, and one more at the end, are its supply voltage.
    """

    def __init__(self, bench: PhysicalBench) -> None:
        self._gauge = GenericGauge(bench, None)
        self._scenario = bench.scenario.gauge
        super().__init__(self._scenario.address, self._gauge.troubles, self._scenario)
        self._is_continuous = self._scenario.measure.startswith("R")
        self._group = self._scenario.measure.lstrip("MCR")

    def identification(self) -> str:
        return f"14LABCTL  {self._scenario.reads.upper():<6}1.0{self._scenario.serial}"

    def measure(self, group: str, time: float) -> list[str]:
        if group == "V":
            return ["+0"]
        return self._numbers(time) if group == self._group and not self._is_continuous else []

    def answer(self, command: str, time: float) -> list[Reply]:
        for letters in ("R", "RC") if self._is_continuous else ():
            if command == self.address + letters + self._group:
                return self._send("".join(self._numbers(time)), time, crc=letters == "RC")
        return super().answer(command, time)

    def restart(self, time: float) -> list[Reply]:
        self._gauge.restart(time)
        return super().restart(time)

    def _numbers(self, time: float) -> list[str]:
        number, place = self._gauge.number(time), self._scenario.value
        decimals = 0 if self._scenario.reads == "tips" else 4
        text = _NO_VALUE if number is None else signed(number, decimals)
        return [*[_SUPPLY_V] * (place - 1), text, *[_SUPPLY_V] * (place < 9)]
