"""The data of each OTT Pluvio² model, and the conversion of its twelve values to a reading."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from drivers.errors import NotAReading
from drivers.protocols.line import Numbers
from drivers.roles import GaugeFacts, GaugeReading

Model = Literal["L200", "L400", "S"]

# In the order of the gauge's own setting, OUI.
INTENSITY_UNITS = ("mm/min", "mm/h", "inch/min", "inch/h")
RESTART_BITS = 4 | 8
USB_BIT = 2
# By both manuals, although more decimals are sent.
_STEP_PER_HOUR_MM = 0.6
_GAUGE_WARNINGS = {
    1: "bucket at least 80 % full",
    2: "USB is or was plugged in",
    4: "restarted after a loss of power",
    8: "restarted by its firmware",
    16: "weight change too large to count as rain",
    32: "supply below 7 V",
}
_GAUGE_ALARMS = {
    64: "weighing unstable",
    128: "weighing faulty",
    256: "weight under the minimum",
    512: "weight over the maximum",
    1024: "no weight calibration",
}
_HEATER_WARNINGS = {
    1: "rim above 40 °C",
    2: "rim below -20 °C",
    4: "rim sensor not connected",
    8: "rim sensor shorted",
    16: "no link to the heater module",
    32: "heater self-test failed",
    64: "heater off for the time being",
    128: "heater disabled or not fitted",
}
_EVERY_HEATER_BIT = 255  # in the maker's own examples, unexplained
_AMOUNTS = ("accu_rt_nrt_mm", "accu_nrt_mm", "accu_total_nrt_mm", "bucket_rt_mm", "bucket_nrt_mm")


class ModelData(NamedTuple):
    name: str
    area_cm2: int
    diameter_mm: float
    diameter_tolerance_mm: float
    capacity_mm: float
    step_mm: float


MODELS: dict[Model, ModelData] = {
    "L200": ModelData("Pluvio² L 200", 200, 159.6, 0.3, 1500, 0.01),
    "L400": ModelData("Pluvio² L 400", 400, 225.7, 0.4, 750, 0.01),
    "S": ModelData("Pluvio² S", 200, 159.6, 0.1, 400, 0.001),
}


@dataclass(frozen=True)
class Units:
    """The units that are set in the gauge.

    The unit of intensity also decides between millimetres and inches for the amounts.

    `fahrenheit` is None if the gauge does not say, and its temperatures are then left out.
    """

    intensity: str
    fahrenheit: bool | None

    @property
    def inches(self) -> bool:
        return self.intensity.startswith("inch")

    def mm(self, amount: float) -> float:
        return round(amount * 25.4, 9) if self.inches else amount

    def mm_h(self, intensity: float) -> float:
        return round(self.mm(intensity) * (60 if self.intensity.endswith("/min") else 1), 9)

    def celsius(self, temperature: float) -> float:
        return (temperature - 32) / 1.8 if self.fahrenheit else temperature


def gauge_facts(model: Model, units: Units, cycle_s: float) -> GaugeFacts:
    data = MODELS[model]
    step = 0.001 if units.inches else data.step_mm
    is_per_hour = units.intensity.endswith("/h")
    return GaugeFacts(
        model=data.name,
        level_name="Bucket RT",
        intensity_name="Intensity RT",
        diameter_mm=data.diameter_mm,
        diameter_tolerance_mm=data.diameter_tolerance_mm,
        area_cm2=data.area_cm2,
        resolution_mm=units.mm(step),
        intensity_resolution_mm_h=_STEP_PER_HOUR_MM if is_per_hour else units.mm_h(step),
        cycle_s=cycle_s,
        delay_s=60.0,
        intensity_threshold_mm_h=6.0,
        silence_s=300.0,
        capacity_mm=data.capacity_mm,
    )


def gauge_status(values: Numbers) -> int:
    return int(values[8])


def gauge_reading(name: str, values: Numbers, units: Units) -> GaugeReading:
    """Name and convert the nine or twelve values of the gauge called `name`."""
    intensity, *amounts, load_cell, heater, status = values[:9]
    if status < 0 or status != int(status):
        raise NotAReading(f"{name}: {status:g} is no gauge status.")
    if alarms := _in_words(int(status), _GAUGE_ALARMS):
        raise NotAReading(f"{name}: the gauge reports an alarm: {', '.join(alarms)}.")
    named = {
        "intensity_rt_mm_h": units.mm_h(intensity),
        **{key: units.mm(amount) for key, amount in zip(_AMOUNTS, amounts, strict=True)},
        "load_cell_c": units.celsius(load_cell),
        "heater_status": heater,
        "gauge_status": status,
    }
    if values[9:]:
        electronics, supply, rim = values[9:]
        named["electronics_c"] = units.celsius(electronics)
        named |= {"supply_v": supply, "rim_c": units.celsius(rim)}
    if units.fahrenheit is None:
        named = {key: value for key, value in named.items() if not key.endswith("_c")}
    warnings = _in_words(int(status), _GAUGE_WARNINGS)
    if status >= 2 * max(_GAUGE_ALARMS):
        warnings += (f"unknown gauge status {status:.0f}",)
    if heater != _EVERY_HEATER_BIT:
        warnings += _in_words(int(heater), _HEATER_WARNINGS)
    return GaugeReading(named["bucket_rt_mm"], named["intensity_rt_mm_h"], named, warnings)


def _in_words(status: int, meanings: dict[int, str]) -> tuple[str, ...]:
    return tuple(words for bit, words in meanings.items() if status & bit)
