"""The bench file: which instrument is on which port, the weight set, and the laboratory."""

from typing import Literal

from pydantic import ConfigDict, Field, NonNegativeFloat, PositiveInt, field_validator

from labctl.frozen import Frozen
from labctl.metrology.equipment import Weight

ROLES = ("gauge", "balance", "pump", "ambient", "pressure", "water")


class InstrumentSettings(Frozen):
    """One instrument. Keys beyond these are the driver's own options, which the driver checks.

    `id` is its name in the equipment register.
    """

    model_config = ConfigDict(extra="allow")

    driver: str
    port: str
    id: str | None = None
    baud: PositiveInt | None = None
    data_bits: Literal[7, 8] | None = None
    parity: Literal["N", "E", "O"] | None = None
    stop_bits: Literal[1, 2] | None = None
    handshake: Literal["none", "xonxoff", "rtscts"] | None = None


class Capability(Frozen):
    """A CMC: no U in this unit is stated below absolute + relative × the point in the range."""

    procedure: str
    unit: str
    absolute: NonNegativeFloat = 0.0
    relative: NonNegativeFloat = 0.0


class Laboratory(Frozen):
    name: str = ""
    address: str = ""
    city: str = ""
    country: str = Field("", pattern=r"^([A-Z]{2})?$")
    accreditation: str = ""
    logo: str = ""
    cmc: tuple[Capability, ...] = ()


class BenchSettings(Frozen):
    """`pressure` is a second ambient instrument, for a first that has no barometer."""

    name: str = "bench"
    laboratory: Laboratory = Laboratory()
    gauge: InstrumentSettings
    balance: InstrumentSettings | None = None
    pump: InstrumentSettings | None = None
    ambient: InstrumentSettings | None = None
    pressure: InstrumentSettings | None = None
    water: InstrumentSettings | None = None
    weights: tuple[Weight, ...] = ()

    @field_validator("weights")
    @classmethod
    def _markings_differ(cls, weights: tuple[Weight, ...]) -> tuple[Weight, ...]:
        markings = [weight.marking for weight in weights]
        if twice := sorted({marking for marking in markings if markings.count(marking) > 1}):
            raise ValueError(f"two weights are marked {twice[0]!r}; mark one {twice[0]}*")
        return weights

    def instruments(self) -> dict[str, InstrumentSettings]:
        return {role: found for role in ROLES if (found := getattr(self, role)) is not None}
