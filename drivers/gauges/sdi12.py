"""The driver for any gauge or counter whose number is one value of an SDI-12 measurement."""

import re
from typing import Self

from pydantic import Field, field_validator, model_validator

from drivers.errors import NotAReading, Refused, Restarted
from drivers.gauges.generic import GenericGauge, GenericOptions
from drivers.ports import Clock, Port
from drivers.protocols.line import Numbers
from drivers.protocols.sdi12 import Sdi12Options
from drivers.protocols.sdi12_generic import GenericSdi12, too_few
from drivers.protocols.sdi12_search import sdi12_questions
from drivers.roles import Identity


class Sdi12GaugeOptions(GenericOptions, Sdi12Options):
    """The keys that say which value of which measurement to read.

    `value` counts from 1. With `since_last` it is the amount since the last measurement.
    """

    measure: str = "M"
    value: int = Field(1, ge=1, le=99)
    since_last: bool = False

    @field_validator("measure")
    @classmethod
    def _is_a_command(cls, measure: str) -> str:
        if not re.fullmatch(r"[MC]C?[1-9]?|RC?[0-9]", measure):
            raise ValueError("give M, M1 to M9, C, C1 to C9 or R0 to R9, with no address and no !")
        return measure

    @model_validator(mode="after")
    def _can_be_measured(self) -> Self:
        if self.measure[1:2] == "C" and not self.crc:
            raise ValueError(f"{self.measure} asks for a CRC, but crc = false")
        if self.since_last and (self.reads == "level" or self.wraps_at):
            raise ValueError("an amount since the last measurement is no level, and does not wrap")
        if self.since_last and self.measure.startswith("R"):
            raise ValueError("since_last needs M or C: a spoiled reply to R cannot be had again")
        return self


class Sdi12Gauge(GenericGauge[Sdi12GaugeOptions]):
    options_model = Sdi12GaugeOptions
    search_questions = sdi12_questions()
    _where = "`measure` and `value`"

    def __init__(self, port: Port, clock: Clock, options: Sdi12GaugeOptions) -> None:
        super().__init__(port, clock, options)
        advice = "Check the supply, `address` and `adapter`; if it knows no CRC, set crc = false."
        self._sensor = GenericSdi12(port, clock, options, advice)
        self._group = int(options.measure.lstrip("MCR") or 0)
        self._concurrent = options.measure.startswith("C")
        self._index = options.value - 1
        self._sum: float | None = None

    def _identify(self) -> Identity:
        identity = self._sensor.identify()
        if self.options.since_last:
            self._chosen(self._sensor.begin_taking(self._group, self._concurrent))
            self._sum = 0.0
        return identity

    def _number(self) -> float:
        if self.options.since_last:
            return self._add_up()
        if self.options.measure.startswith("R"):
            return self._sensor.read_continuous(self._group, self._index)
        return self._chosen(self._sensor.measure(self._group, self._concurrent))

    def _add_up(self) -> float:
        # There is no sum while a measurement is under way, so that a failed one leaves none.
        so_far, self._sum = self._sum, None
        if so_far is None:
            raise Restarted(
                f"{self.port.name}: a measurement failed and its amount may be lost, so the count "
                "must begin again."
            )
        amount = self._chosen(self._sensor.take(self._group, self._concurrent, self._index))
        if amount < 0:
            raise NotAReading(f"{self.port.name}: the gauge marks its amount as invalid.")
        self._sum = round(so_far + amount, 7)
        return self._sum

    def _chosen(self, values: Numbers) -> float:
        if self._index >= len(values):
            why = too_few(self.options.measure, len(values), self._index)
            raise Refused(f"{self.port.name}: {why}")
        return values[self._index]
