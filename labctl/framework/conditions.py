"""Computes the ambient conditions of a calibration: corrected values, uncertainties and text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, Self

from labctl.framework.observations import Evidence, Room
from labctl.framework.plan import Plan
from labctl.metrology.equipment import Equipment, Quantity
from labctl.uncertainty import Input, normal


class AmbientQuantity(NamedTuple):
    """One ambient quantity: air temperature, humidity or pressure.

    `usual` is what a laboratory is taken to keep within when nothing was recorded.
    """

    quantity: Quantity
    name: str
    unit: str
    decimals: int
    usual: tuple[float, float]

    def span(self, low: float, high: float) -> str:
        ends = dict.fromkeys(f"{end:.{self.decimals}f}" for end in (low, high))
        return " to ".join(f"{end} {self.unit}" for end in ends)


_ASPECTS = (
    AmbientQuantity("temperature_c", "air temperature", "°C", 1, (15.0, 27.0)),
    AmbientQuantity("humidity_percent", "relative humidity", "%", 0, (20.0, 80.0)),
    AmbientQuantity("pressure_hpa", "air pressure", "hPa", 1, (900.0, 1100.0)),
)


@dataclass(frozen=True)
class Condition:
    """One corrected quantity. `u` holds the instrument's and the range, taken as rectangular."""

    mean: float
    low: float
    high: float
    u: float
    measured: bool = True
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Conditions:
    temperature_c: Condition
    humidity_percent: Condition
    pressure_hpa: Condition
    typed: bool

    @classmethod
    def of(cls, evidence: Evidence, plan: Plan) -> Self:
        """The room over the whole session. What nobody recorded is assumed, with a warning."""
        samples, equipment = evidence.of(Room), evidence.setup.equipment
        temperature, humidity, pressure = (
            _condition(aspect, samples, equipment, getattr(plan.room, aspect.quantity))
            for aspect in _ASPECTS
        )
        return cls(temperature, humidity, pressure, any(room.typed for room in samples))

    def inputs(self) -> list[Input]:
        """Temperature, humidity and pressure, for a budget."""
        return [normal(found.mean, found.u, unit=aspect.unit) for aspect, found in self.each()]

    @property
    def statement(self) -> str:
        parts = [
            f"{aspect.name} {aspect.span(found.low, found.high)}"
            + ("" if found.measured else " (assumed)")
            for aspect, found in self.each()
        ]
        source = ", as entered by the operator" if self.typed else ""
        return f"Ambient conditions{source}: {'; '.join(parts)}."

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning for _, found in self.each() for warning in found.warnings)

    def details(self) -> dict[str, dict[str, float | bool]]:
        keys = ("mean", "low", "high", "u", "measured")
        return {
            aspect.quantity: {key: getattr(found, key) for key in keys}
            for aspect, found in self.each()
        }

    def each(self) -> list[tuple[AmbientQuantity, Condition]]:
        return [(aspect, getattr(self, aspect.quantity)) for aspect in _ASPECTS]


def _condition(
    aspect: AmbientQuantity,
    samples: Sequence[Room],
    equipment: Equipment,
    limits: tuple[float, float],
) -> Condition:
    indications = [
        found for room in samples if (found := getattr(room, aspect.quantity)) is not None
    ]
    if not indications:
        return _assumed(aspect)
    low, mean, high = ends = [
        equipment.correct(aspect.quantity, indication)
        for indication in (min(indications), fmean(indications), max(indications))
    ]
    warnings = list(dict.fromkeys(end.warning for end in ends if end.warning))
    if low.value < limits[0] or high.value > limits[1]:
        warnings.append(
            f"The {aspect.name} was {aspect.span(low.value, high.value)}, which leaves the "
            f"plan's limits of {aspect.span(*limits)}."
        )
    u = math.hypot(max(end.u for end in ends), (high.value - low.value) / math.sqrt(12))
    return Condition(mean.value, low.value, high.value, u, warnings=tuple(warnings))


def _assumed(aspect: AmbientQuantity) -> Condition:
    low, high = aspect.usual
    warning = f"The {aspect.name} was not recorded; {aspect.span(low, high)} was assumed."
    return Condition((low + high) / 2, low, high, (high - low) / math.sqrt(12), False, (warning,))
