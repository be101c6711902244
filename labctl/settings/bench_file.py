"""The bench file: which instrument is on which port, the weight set, and the laboratory."""

import re
from typing import Literal, Self

from pydantic import (
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from labctl.frozen import Frozen
from labctl.metrology.equipment import Weight

ROLES = ("gauge", "balance", "pump", "ambient", "pressure", "water")


class InstrumentSettings(Frozen):
    """One instrument. Keys beyond these are the driver's own options, which the driver checks.

    `id` is its name in the equipment register.
    """

    model_config = ConfigDict(extra="allow")

    driver: str
    port: str = ""
    id: str | None = None
    baud: PositiveInt | None = None
    data_bits: Literal[7, 8] | None = None
    parity: Literal["N", "E", "O"] | None = None
    stop_bits: Literal[1, 2] | None = None
    handshake: Literal["none", "xonxoff", "rtscts"] | None = None


class Capability(Frozen):
    """A CMC: no U in this unit is stated below absolute + relative × the size of the point."""

    procedure: str
    unit: str
    absolute: NonNegativeFloat = 0.0
    relative: float = Field(0.0, ge=0, lt=1)

    @model_validator(mode="after")
    def _sets_a_floor(self) -> Self:
        if self.unit == "%" and self.relative:
            raise ValueError("a CMC in % is relative already; give it as `absolute`")
        if not self.absolute and not self.relative:
            raise ValueError("a CMC needs `absolute`, `relative` or both")
        return self


class Laboratory(Frozen):
    """The laboratory, as its certificates name it.

    `country` is its ISO 3166 code, `logo` a file, and `prefix` starts certificates' numbers.
    """

    name: str = ""
    address: str = ""
    city: str = ""
    country: str = ""
    contact: str = ""
    accreditation: str = ""
    logo: str = ""
    prefix: str = ""
    cmc: tuple[Capability, ...] = ()

    @field_validator("country")
    @classmethod
    def _is_a_code(cls, country: str) -> str:
        if not re.fullmatch(r"([A-Za-z]{2})?", country):
            raise ValueError("give the country's two-letter code, such as PT, DE or TR")
        return country.upper()

    @field_validator("prefix")
    @classmethod
    def _suits_a_number(cls, prefix: str) -> str:
        if not re.fullmatch(r"[A-Z0-9]{0,10}", prefix) or prefix.startswith("SIM"):
            raise ValueError("use up to ten capitals and digits that do not start with SIM")
        return prefix


class _Bench(Frozen):
    """The keys that a bench file and one station's settings share.

    `pressure` is a second ambient instrument, for a first that has no barometer. `server` is the
    URL of the laboratory's database, to sync with after each session.
    """

    name: str = "bench"
    server: str = ""
    laboratory: Laboratory = Laboratory()
    gauge: InstrumentSettings | None = None
    balance: InstrumentSettings | None = None
    pump: InstrumentSettings | None = None
    ambient: InstrumentSettings | None = None
    pressure: InstrumentSettings | None = None
    water: InstrumentSettings | None = None
    weights: tuple[Weight, ...] = ()

    @field_validator("server")
    @classmethod
    def _has_no_password(cls, server: str) -> str:
        if not server:
            return ""
        # Late, since it brings SQLAlchemy with it.
        from labctl.records.address import without_password

        return without_password(server)

    @field_validator("weights")
    @classmethod
    def _markings_differ(cls, weights: tuple[Weight, ...]) -> tuple[Weight, ...]:
        markings = [weight.marking for weight in weights]
        if twice := sorted({marking for marking in markings if markings.count(marking) > 1}):
            raise ValueError(f"two weights are marked {twice[0]!r}; mark one {twice[0]}*")
        return weights

    def instruments(self) -> dict[str, InstrumentSettings]:
        return {role: found for role in ROLES if (found := getattr(self, role)) is not None}


class BenchSettings(_Bench):
    """The settings of the bench for one gauge."""

    gauge: InstrumentSettings


class Station(Frozen):
    """One station: a gauge with its own balance and pump, if any.

    Its name becomes part of the names of its sessions and their files.
    """

    name: str = Field(pattern=r"^[A-Za-z0-9]{1,12}$", coerce_numbers_to_str=True)
    gauge: InstrumentSettings
    balance: InstrumentSettings | None = None
    pump: InstrumentSettings | None = None


class BenchFile(_Bench):
    """The contents of a bench file.

    Stations share everything that is set outside them, except a gauge, balance or pump.
    """

    stations: tuple[Station, ...] = Field((), max_length=64)

    @model_validator(mode="after")
    def _has_gauges(self) -> Self:
        if not self.gauge and not self.stations:
            raise ValueError("the table [gauge] is missing")
        if not self.gauge and (self.balance or self.pump):
            raise ValueError("with [[stations]], each balance and pump goes into its station")
        names = [station.name.casefold() for station in self.stations]
        if len({*names, "all"}) <= len(names):
            raise ValueError('each station needs a name of its own, other than "all"')
        return self

    def benches(self) -> dict[str, BenchSettings]:
        """By the station's name; the one outside any station has none."""
        shared = {key: value for key, value in self if key != "stations"}
        found = {"": shared} if self.gauge else {}
        for station in self.stations:
            found[station.name] = shared | dict(station) | {"name": f"{self.name} {station.name}"}
        return {name: BenchSettings.model_validate(keys) for name, keys in found.items()}
