"""The SDI-12 driver for the Lambrecht rain[e], which weighs a vessel that empties itself."""

import math
from dataclasses import replace
from typing import Literal

from pydantic import PositiveFloat, field_validator

from drivers.driver import Driver
from drivers.errors import NotAReading, Refused, Restarted
from drivers.ports import Clock, Port
from drivers.protocols.sdi12 import Sdi12, Sdi12Options
from drivers.protocols.sdi12_search import sdi12_questions
from drivers.roles import GaugeFacts, GaugeReading, Identity
from drivers.search import Found

_WRAPS_AT_G = 60_000
_RESOLUTION_MM = 0.001
# Heavier than any rain: a total that went back by less than this allows has wrapped.
_MOST_MM_MIN = 50.0
_VALUES = (
    "intensity_mm_min",
    "intensity_mm_h",
    "intensity_since_poll_mm_min",
    "intensity_since_poll_mm_h",
    "amount_since_poll_mm",
    "total_mm",
)


class RainEOptions(Sdi12Options):
    """The gauge's keys in the bench file.

    `model` is the orifice in cm². The other defaults are assumptions, not the maker's.
    """

    model: Literal["200", "400"] = "200"
    cycle_s: PositiveFloat = 6.0
    delay_s: PositiveFloat = 60.0
    diameter_tolerance_mm: PositiveFloat = 0.5

    @field_validator("model", mode="before")
    @classmethod
    def _with_or_without_quotes(cls, model: object) -> object:
        return str(model) if isinstance(model, int) else model


def _recognise(found: Found) -> Found | None:
    if found.identity.maker.upper().startswith("LMGMBH"):
        return replace(found, note="It cannot say its model: read its plate.")
    return None


class RainE(Driver[RainEOptions]):
    role = "gauge"
    options_model = RainEOptions
    search_questions = sdi12_questions(_recognise)

    def __init__(self, port: Port, clock: Clock, options: RainEOptions) -> None:
        super().__init__(port, clock, options)
        advice = "Check the supply, `address` and `adapter`."
        self._sensor = Sdi12(port, clock, options, advice, requests_service=False)
        self._area_cm2 = int(options.model)
        self._wraps_at_mm = 10 * _WRAPS_AT_G / self._area_cm2
        self._total_mm = self._total_at_s = 0.0
        self._restarted = False

    @property
    def facts(self) -> GaugeFacts:
        return GaugeFacts(
            model=f"rain[e] {self._area_cm2}",
            level_name="Total",
            intensity_name="Intensity of the last minute",
            diameter_mm=20 * math.sqrt(self._area_cm2 / math.pi),
            diameter_tolerance_mm=self.options.diameter_tolerance_mm,
            area_cm2=self._area_cm2,
            resolution_mm=_RESOLUTION_MM,
            intensity_resolution_mm_h=60 * _RESOLUTION_MM,
            cycle_s=self.options.cycle_s,
            delay_s=self.options.delay_s,
            wraps_at_mm=self._wraps_at_mm,
        )

    def connect(self) -> Identity:
        identity = self._sensor.identify()
        self._total_mm, self._total_at_s = self._measure()["total_mm"], self.clock.now()
        self._restarted = False
        return identity

    def read(self) -> GaugeReading:
        values = self._measure()
        if min(values.values()) < 0:
            raise NotAReading(f"{self.port.name}: the gauge marks its values as invalid.")
        self._follow(values["total_mm"])
        if self._restarted:
            raise Restarted(
                f"{self.port.name}: the total has gone back, so the gauge has restarted. "
                "Check its supply."
            )
        return GaugeReading(values["total_mm"], values["intensity_mm_h"], values)

    def _measure(self) -> dict[str, float]:
        values = self._sensor.measure()
        if len(values) != len(_VALUES):
            raise Refused(
                f"{self.port.name}: {len(values)} values came where a rain[e] gives "
                f"{len(_VALUES)}. Check `driver`."
            )
        return dict(zip(_VALUES, values, strict=True))

    def _follow(self, total_mm: float) -> None:
        most_rain_mm = _MOST_MM_MIN * (self.clock.now() - self._total_at_s) / 60
        rain_if_wrapped_mm = total_mm + self._wraps_at_mm - self._total_mm
        if total_mm < self._total_mm:
            self._restarted |= rain_if_wrapped_mm > min(most_rain_mm, self._wraps_at_mm / 2)
        self._total_mm, self._total_at_s = total_mm, self.clock.now()
