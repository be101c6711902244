"""The standards behind a calibration, as they stood on its day."""

import datetime
from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from labctl.frozen import Frozen

Quantity = Literal["mass_g", "temperature_c", "humidity_percent", "pressure_hpa", "water_c"]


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
