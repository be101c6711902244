"""The driver for a tipping bucket with no counter: the operator presses a key at each tip."""

import math
from typing import ClassVar

from pydantic import Field

from drivers.driver import Driver, Options
from drivers.roles import GaugeFacts, GaugeReading, Identity

# About as closely as a hand follows a click.
_KEY_S = 0.3


class ManualOptions(Options):
    mm_per_tip: float = Field(ge=0.01, le=10)
    area_cm2: float = Field(ge=10, le=10_000)
    maker: str = Field("", max_length=100)
    model: str = Field("Tipping bucket", max_length=100)
    serial: str = Field("", max_length=100)


class ManualCount(Driver[ManualOptions]):
    """Describes the gauge. Its count stays 0, because the procedure takes the key presses."""

    role = "gauge"
    options_model = ManualOptions
    needs_port: ClassVar[bool] = False

    @property
    def facts(self) -> GaugeFacts:
        options = self.options
        return GaugeFacts(
            model=options.model,
            level_name="Tips, with no counter",
            intensity_name="",
            diameter_mm=20 * math.sqrt(options.area_cm2 / math.pi),
            diameter_tolerance_mm=0.0,
            area_cm2=options.area_cm2,
            resolution_mm=options.mm_per_tip,
            intensity_resolution_mm_h=0.0,
            cycle_s=_KEY_S,
            delay_s=0.0,
            mm_per_tip=options.mm_per_tip,
            reports_intensity=False,
        )

    def connect(self) -> Identity:
        return Identity(self.options.maker, self.options.model, self.options.serial)

    def read(self) -> GaugeReading:
        return GaugeReading(level_mm=0.0, intensity_mm_h=0.0, values={"tips": 0.0})
