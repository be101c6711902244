"""The [room] and [water] tables of a scenario."""

from typing import Literal, Self

from pydantic import Field, model_validator

from simulators.scenario.section import Section


class RoomScenario(Section):
    """The room's mean values. The air conditioning swings the temperature about its mean."""

    temperature_c: float = Field(20.0, ge=1, le=40)
    humidity_percent: float = Field(50.0, ge=5, le=95)
    pressure_hpa: float = Field(1013.25, ge=600, le=1100)
    swing_k: float = Field(0.15, ge=0, le=10)
    warming_k_h: float = Field(0.0, ge=-20, le=20)


FaultKind = Literal[
    "weeping",
    "dripping",
    "air",
    "splashing",
    "touching tube",
    "span shift",
    "balance drift",
    "draught",
]

# The least and the most that each may be.
_SIZES: dict[FaultKind, tuple[float, float]] = {
    "weeping": (0, 10_000),
    "dripping": (0, 10_000),
    "air": (0, 20),
    "splashing": (0, 1),
    "touching tube": (0, 0.5),
    "span shift": (-0.1, 0.1),
    "balance drift": (-100, 100),
    "draught": (-1, 100),
}


class WaterFault(Section):
    """A fault that no instrument reports, from `at_s` on. What `size` is depends on the kind.

    weeping: the g/h that the line loses while the pump turns. dripping: those that it loses always.
    air: the mL by which bubbles change what the line holds from dose to dose, as a deviation.
    splashing: the share that misses the orifice. touching tube: the share of the balance's load
    that tube or cable bears. span shift: a further gain error of the balance. balance drift: in
    g/h. draught: the share by which all evaporation grows.
    """

    kind: FaultKind
    size: float
    at_s: float = Field(0.0, ge=0, le=1e7)

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        low, high = _SIZES[self.kind]
        if not low <= self.size <= high:
            raise ValueError(f"the size of {self.kind!r} lies from {low:g} to {high:g}")
        return self


class WaterScenario(Section):
    """The water, its way from the supply to the gauge, and its thermometer.

    Unless `gauge_evaporation_g_h` is given, a bucket loses 1 mm a day, and a catch container as
    much as the supply. All evaporation swings by the share `evaporation_swing`, over hours.
    """

    driver: Literal["scpi-pt100", "none"] = "scpi-pt100"
    thermometer_error_k: float = Field(0.0, ge=-20, le=20)
    above_room_k: float = Field(-0.2, ge=-20, le=20)

    supply_ml: float = Field(4000.0, ge=0, le=100_000)
    vessel_g: float = Field(600.0, ge=0, le=50_000)
    vessel_mm: float = Field(100.0, ge=30, le=1000)
    tube_mm: float = Field(6.0, ge=0, le=20)
    line_ml: float = Field(4.0, ge=0, le=500)
    drop_ml: float = Field(0.05, ge=0.0001, le=1)
    fall_s: float = Field(0.3, ge=0, le=120)
    splash: float = Field(1e-4, ge=0, le=0.5)
    supply_evaporation_g_h: float = Field(0.3, ge=0, le=100)
    gauge_evaporation_g_h: float | None = Field(None, ge=0, le=100)
    evaporation_swing: float = Field(0.0, ge=0, le=1)
    faults: tuple[WaterFault, ...] = ()

    def size(self, kind: FaultKind, time: float, mended_s: float = -1.0) -> float:
        """Of the faults that have begun by this time, but since the last mending."""
        return sum(f.size for f in self.faults if f.kind == kind and mended_s < f.at_s <= time)

    def gathered(self, kind: FaultKind, time: float) -> float:
        """Their sizes, each times the hours that it has lasted."""
        return sum(f.size * max(0.0, time - f.at_s) for f in self.faults if f.kind == kind) / 3600
