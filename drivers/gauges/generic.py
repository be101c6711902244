"""The base class for gauges that give one number, whose meaning the bench file describes."""

import math
from abc import abstractmethod
from typing import Literal, Self, TypeVar

from pydantic import ConfigDict, Field, PositiveFloat, model_validator

from drivers.driver import Driver, Options
from drivers.errors import NotAReading, Refused
from drivers.gauges.running_count import RunningCount
from drivers.ports import Clock, Port
from drivers.roles import GaugeFacts, GaugeReading, Identity

_NAMES = {
    "tips": ("tipping bucket", "Tipped amount"),
    "total": ("totalising gauge", "Total"),
    "level": ("weighing gauge", "Level"),
}
_ONLY_FOR = {
    "mm_per_tip": ("tips",),
    "scale": ("total", "level"),
    "resolution_mm": ("total", "level"),
    "capacity_mm": ("level",),
    "wraps_at": ("tips", "total"),
}
_USUAL_BUCKET_ML = 30_000
_USUAL_RESOLUTION_MM = 0.01
_OVERLOAD = 1.25
# The most that SDI-12 can send: a counter at its top, or a mark for "no value".
_SEVEN_NINES = 9_999_999
_DEEPEST_MM = 1e7
# No empty bucket reads this low, so a row of nines below it is a mark for "no value".
_LOWEST_LEVEL_MM = -20.0


class GenericOptions(Options):
    """The keys that say what the gauge's number means.

    `wraps_at` is in the instrument's own units. The defaults are assumptions, not a maker's.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    reads: Literal["tips", "total", "level"]
    area_cm2: float = Field(ge=1, le=10_000)
    mm_per_tip: float | None = Field(None, ge=0.001, le=10)
    scale: float | None = Field(None, ge=1e-9, le=1000)
    resolution_mm: PositiveFloat | None = None
    capacity_mm: PositiveFloat | None = None
    wraps_at: PositiveFloat | None = None
    cycle_s: PositiveFloat | None = None
    delay_s: float | None = Field(None, ge=0)
    diameter_tolerance_mm: PositiveFloat = 0.5
    maker: str = Field("", max_length=60)
    model: str = Field("", max_length=60)
    serial: str = Field("", max_length=60)

    @model_validator(mode="after")
    def _suits_what_it_reads(self) -> Self:
        if self.reads == "tips" and self.mm_per_tip is None:
            raise ValueError('reads = "tips" needs mm_per_tip, from the gauge\'s plate')
        for key, kinds in _ONLY_FOR.items():
            if getattr(self, key) is not None and self.reads not in kinds:
                raise ValueError(f'{key} has no meaning with reads = "{self.reads}"')
        return self

    @property
    def unit_mm(self) -> float:
        return self.mm_per_tip or self.scale or 1.0

    @property
    def limits(self) -> tuple[int, int] | None:
        """The least and the most that it can send, if it sends whole numbers of a known width."""
        return None


GenericOptionsT = TypeVar("GenericOptionsT", bound=GenericOptions)


class GenericGauge(Driver[GenericOptionsT]):
    role = "gauge"

    def __init__(self, port: Port, clock: Clock, options: GenericOptionsT) -> None:
        super().__init__(port, clock, options)
        self._count = self._fresh_count()

    @property
    def facts(self) -> GaugeFacts:
        options = self.options
        kind, level_name = _NAMES[options.reads]
        tips = options.reads == "tips"
        in_whole_units = tips or options.limits or options.unit_mm < 1
        resolution_mm = options.unit_mm if in_whole_units else _USUAL_RESOLUTION_MM
        return GaugeFacts(
            model=options.model or kind,
            level_name=level_name,
            intensity_name="",
            diameter_mm=20 * math.sqrt(options.area_cm2 / math.pi),
            diameter_tolerance_mm=options.diameter_tolerance_mm,
            area_cm2=options.area_cm2,
            resolution_mm=options.resolution_mm or resolution_mm,
            intensity_resolution_mm_h=0.0,
            cycle_s=options.cycle_s or (0.1 if tips else 6.0),
            delay_s=(0.0 if tips else 60.0) if options.delay_s is None else options.delay_s,
            capacity_mm=self._capacity_mm() if options.reads == "level" else None,
            mm_per_tip=options.mm_per_tip,
            reports_intensity=False,
        )

    def connect(self) -> Identity:
        said, options = self._identify(), self.options
        self._count = self._fresh_count()
        self.read()
        # A counter's serial number is not its gauge's; but a simulator must stay known for one.
        serial = said.serial if said.serial.startswith("SIM") else options.serial or said.serial
        model = options.model or said.model or self.facts.model
        return Identity(options.maker or said.maker, model, serial, said.firmware)

    def read(self) -> GaugeReading:
        number, options = self._number(), self.options
        if self._count.is_above(number):
            # A wrap or a restart lasts, and a run of very late replies does not.
            number = self._number()
        if not math.isfinite(number) or self._means_no_value(number):
            raise NotAReading(
                f"{self.port.name}: the gauge sends {number:.10g}, which is no {options.reads} "
                f"reading. Look at its own status, and check {self._where}."
            )
        if options.reads == "level":
            return GaugeReading(number * options.unit_mm, 0.0, {"number": number})
        if options.reads == "tips" and number != round(number):
            raise Refused(
                f"{self.port.name}: {number:.10g} is no count of tips. Check {self._where}; "
                'for an amount, set reads = "total".'
            )
        count = self._count.follow(number, self.clock.now())
        values = {"number": number, "wraps": float(self._count.wraps)}
        if options.reads == "tips":
            values["tips"] = count
        elif self._count.is_at_top:
            raise NotAReading(f"{self.port.name}: {self._count.warnings[-1]}")
        return GaugeReading(count * options.unit_mm, 0.0, values, self._count.warnings)

    @property
    @abstractmethod
    def _where(self) -> str:
        """The keys that say where the number is, for messages."""

    @abstractmethod
    def _identify(self) -> Identity: ...

    @abstractmethod
    def _number(self) -> float:
        """Measure once, and give the number in the instrument's own units."""

    def _fresh_count(self) -> RunningCount:
        options, facts = self.options, self.facts
        return RunningCount(
            self.port.name,
            unit_mm=options.unit_mm,
            step=facts.resolution_mm / options.unit_mm,
            wraps_at=options.wraps_at or (options.limits[1] + 1 if options.limits else None),
            cycle_s=facts.cycle_s,
            may_waver=options.reads == "total",
            advice=f"Check {self._where}.",
        )

    def _capacity_mm(self) -> float:
        options = self.options
        top_mm = options.limits[1] * options.unit_mm if options.limits else math.inf
        return min(options.capacity_mm or 10 * _USUAL_BUCKET_ML / options.area_cm2, top_mm)

    def _means_no_value(self, number: float) -> bool:
        options = self.options
        if number == _SEVEN_NINES and not (options.limits or options.wraps_at):
            return True
        if options.reads != "level":
            return number < 0
        level_mm = number * options.unit_mm
        is_nines = set(f"{abs(number):.7g}") <= {"9", "."}
        return (
            (number != 0 and number in (options.limits or ()))
            or (is_nines and level_mm < _LOWEST_LEVEL_MM)
            or abs(level_mm) > _OVERLOAD * (options.capacity_mm or _DEEPEST_MM)
        )
