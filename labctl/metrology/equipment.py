"""The weights and instruments of a calibration, with their certified values on its day."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from pydantic import Field, NonNegativeFloat, PositiveFloat

from labctl.frozen import Frozen

Quantity = Literal["mass_g", "temperature_c", "humidity_percent", "pressure_hpa", "water_c"]


class _Measured(NamedTuple):
    """A quantity, the roles that measure it in order of precedence, and its u if uncertified."""

    name: str
    unit: str
    roles: tuple[str, ...]
    assumed_u: float
    assumed_relative_u: float = 0.0


_MEASURED: dict[Quantity, _Measured] = {
    "mass_g": _Measured("mass on the balance", "g", ("balance",), 0.01, 1e-4),
    "temperature_c": _Measured("air temperature", "°C", ("ambient",), 0.5),
    "humidity_percent": _Measured("relative humidity", "%", ("ambient",), 3.0),
    "pressure_hpa": _Measured("air pressure", "hPa", ("pressure", "ambient"), 5.0),
    "water_c": _Measured("water temperature", "°C", ("water",), 0.5),
}


@dataclass(frozen=True)
class Corrected:
    """A corrected indication. Unless `certified`, `warning` says what was assumed."""

    value: float
    u: float
    certified: bool
    warning: str = ""


class Certificate(Frozen):
    number: str
    issuer: str
    date: datetime.date
    due: datetime.date


class Weight(Frozen):
    """A standard weight. Without `conventional_g` it counts at its nominal value, within its class.

    `id` is its name in the equipment register, and `drift_g` the limit of its drift.
    """

    marking: str = Field(min_length=1)
    nominal_g: PositiveFloat
    oiml_class: Literal["E1", "E2", "F1", "F2", "M1"] = Field(alias="class")
    id: str | None = None
    conventional_g: PositiveFloat | None = None
    U_g: PositiveFloat | None = None
    k: PositiveFloat = 2.0
    drift_g: NonNegativeFloat | None = None
    certificate: Certificate | None = None


class CorrectionPoint(Frozen):
    """One line of an instrument's certificate: true value = indication + correction."""

    quantity: Quantity
    indication: float
    correction: float
    U: PositiveFloat
    k: PositiveFloat = 2.0


class CalibratedInstrument(Frozen):
    id: str
    description: str = ""
    serial: str = ""
    certificate: Certificate | None = None
    corrections: tuple[CorrectionPoint, ...] = ()


class Equipment(Frozen):
    """The weights at hand, and the registered instrument in each role."""

    weights: tuple[Weight, ...] = ()
    instruments: dict[str, CalibratedInstrument] = {}

    def correct(self, quantity: Quantity, indication: float) -> Corrected:
        """Interpolate the correction and its u in the certificate of the instrument concerned.

        Beyond the certificate's range its nearest line applies, with the assumed u added.
        """
        measured = _MEASURED[quantity]
        assumed = measured.assumed_u + measured.assumed_relative_u * abs(indication)
        lines = self._certificate_lines(quantity)
        if not lines:
            return Corrected(indication, assumed, False, _uncertified(measured))
        low, high = lines[0].indication, lines[-1].indication
        correction, u = _interpolate(lines, min(max(indication, low), high))
        if low <= indication <= high:
            return Corrected(indication + correction, u, True)
        warning = (
            f"The {measured.name} lay outside its instrument's certificate ({low:g} to {high:g} "
            f"{measured.unit}): its nearest line was used, with {_assumption(measured)} added."
        )
        return Corrected(indication + correction, math.hypot(u, assumed), False, warning)

    def _certificate_lines(self, quantity: Quantity) -> list[CorrectionPoint]:
        for role in _MEASURED[quantity].roles:
            if instrument := self.instruments.get(role):
                lines = [line for line in instrument.corrections if line.quantity == quantity]
                return sorted(lines, key=lambda line: line.indication)
        return []


def _interpolate(lines: Sequence[CorrectionPoint], indication: float) -> tuple[float, float]:
    """Neighbouring lines share their reference, so u is interpolated like the correction."""
    below = [line for line in lines if line.indication <= indication][-1]
    above = next(line for line in lines if line.indication >= indication)
    span = above.indication - below.indication
    part = (indication - below.indication) / span if span else 0.0
    return (
        (1 - part) * below.correction + part * above.correction,
        (1 - part) * below.U / below.k + part * above.U / above.k,
    )


def _uncertified(measured: _Measured) -> str:
    return (
        f"No calibration certificate is on record for the {measured.name}: it was taken as "
        f"indicated, with {_assumption(measured)}."
    )


def _assumption(measured: _Measured) -> str:
    relative = measured.assumed_relative_u
    part = f" + {100 * relative:g} %" if relative else ""
    return f"an assumed standard uncertainty of {measured.assumed_u:g} {measured.unit}{part}"
