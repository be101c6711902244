"""The interface of each role on a bench: gauge, balance, pump, room and water thermometer.

A procedure knows these interfaces, and no driver.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol


@dataclass(frozen=True)
class Identity:
    """What an instrument says of itself; empty where it does not say."""

    maker: str
    model: str
    serial: str = ""
    firmware: str = ""


class Instrument(Protocol):
    def connect(self) -> Identity:
        """Set the instrument up and identify it. Called again after a restart."""


@dataclass(frozen=True)
class GaugeFacts:
    """What a procedure must know of a gauge.

    `level_name` is the maker's name for `GaugeReading.level_mm`. A gauge with a bucket has a
    `capacity_mm`; one that empties itself has a total, which `wraps_at_mm` unless its driver adds
    the wraps back. `delay_s` is how long after the last drop the level is final, and `silence_s`
    how long after emptying or power-up the gauge reports no intensity.

    A tipping bucket has `mm_per_tip`, and its readings have the running count in `values["tips"]`.
    Unless a gauge `reports_intensity`, `GaugeReading.intensity_mm_h` is 0 and means nothing.
    """

    model: str
    level_name: str
    intensity_name: str
    diameter_mm: float
    diameter_tolerance_mm: float
    area_cm2: float
    resolution_mm: float
    intensity_resolution_mm_h: float
    cycle_s: float
    delay_s: float
    intensity_threshold_mm_h: float = 0.0
    silence_s: float = 0.0
    capacity_mm: float | None = None
    wraps_at_mm: float | None = None
    mm_per_tip: float | None = None
    reports_intensity: bool = True


@dataclass(frozen=True)
class GaugeReading:
    """One reading of a gauge.

    `values` is all that the gauge sent, in mm, mm/h and °C; `warnings` its status in words.
    """

    level_mm: float
    intensity_mm_h: float
    values: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


class Gauge(Instrument, Protocol):
    @property
    def facts(self) -> GaugeFacts: ...

    def read(self) -> GaugeReading:
        """Measure once. An alarm that spoils the weighing raises `NotAReading`."""


@dataclass(frozen=True)
class BalanceFacts:
    capacity_g: float
    resolution_g: float


class Balance(Instrument, Protocol):
    """A balance.

    If its scale interval grows with the load, it may give the interval of its last reading as
    `last_resolution_g`.
    """

    @property
    def facts(self) -> BalanceFacts: ...

    def read(self) -> float:
        """Grams at rest. A load that does not come to rest raises `NotAReading`."""

    def read_moving(self) -> float:
        """Grams at this moment, at rest or not: for following a flow."""

    def zero(self) -> None:
        """Zero or tare, and check that it took effect."""

    def adjust(self) -> None:
        """Adjust with the built-in weight; `Refused` if there is none."""


@dataclass(frozen=True)
class PumpFacts:
    """What a procedure must know of a pump.

    `syringe_ml` is None for a pump that draws from a vessel.

    A pump with a watchdog stops unless it is spoken to every `keep_alive_s`.
    """

    min_ml_min: float
    max_ml_min: float
    syringe_ml: float | None = None
    keep_alive_s: float | None = None


class Pump(Instrument, Protocol):
    @property
    def facts(self) -> PumpFacts: ...

    def dose(self, volume_ml: float, rate_ml_min: float) -> None:
        """Start a dose that the pump ends by itself."""

    def is_running(self) -> bool:
        """Ask the pump, which also feeds its watchdog. A stall or other alarm raises."""

    def stop(self) -> None:
        """Stop, and return only once the pump has said that it stands still."""


@dataclass(frozen=True)
class Climate:
    """One reading of the room. A value is None if the instrument does not measure it."""

    temperature_c: float | None = None
    humidity_percent: float | None = None
    pressure_hpa: float | None = None


class Ambient(Instrument, Protocol):
    def read(self) -> Climate: ...


class Thermometer(Instrument, Protocol):
    def read(self) -> float:
        """Degrees Celsius."""
