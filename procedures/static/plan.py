"""The keys of a static plan. The defaults are the published plan, completed after cg-18."""

import math
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from labctl.bench import Frozen, MeasuredRim, WeightsPlan
from labctl.metrology import U_WATER, TemperatureDifference, water_density
from labctl.uncertainty import Input, normal

Grams = Annotated[float, Field(ge=0, le=1e6)]

_PUBLISHED_LOADS_G = (0, 200, 500, 1000, 2000, 5000, 7000, 10_000, 12_000, 15_000)
_MOST_PLACINGS = 100


class Water(Frozen):
    """The rain that the gauge will catch: a density, or pure water at a temperature."""

    density_kg_m3: float | None = Field(None, ge=900, le=1100)
    u_density_kg_m3: float = Field(0.5, ge=0, le=50)
    temperature_c: float | None = Field(None, ge=0, le=40)
    u_temperature_c: float = Field(1.0, ge=0, le=20)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.density_kg_m3 is not None and self.temperature_c is not None:
            raise ValueError("give density_kg_m3 or temperature_c, not both")
        return self

    def density(self) -> Input:
        if self.temperature_c is None:
            return normal(self.density_kg_m3 or 1000.0, self.u_density_kg_m3, unit="kg/m³")
        density = water_density(self.temperature_c)
        # Not by the slope, which vanishes at 4 °C.
        ends = (self.temperature_c + sign * self.u_temperature_c for sign in (-1, 1))
        u = max(abs(water_density(end) - density) for end in ends)
        return normal(density, math.hypot(u, U_WATER), unit="kg/m³")


class StaticPlan(WeightsPlan):
    """The plan of a static calibration.

    Where a load is None, it is chosen from `loads_g`; see the example plan.
    """

    loads_g: tuple[Grams, ...] = Field(_PUBLISHED_LOADS_G, max_length=100, validate_default=True)
    placings: int = Field(3, ge=1, le=_MOST_PLACINGS)
    repeatability_load_g: Grams | None = None
    repeatability_placings: int = Field(5, ge=0, le=_MOST_PLACINGS)
    pool_repeatability: bool = True
    eccentricity_load_g: Grams | None = Field(None, gt=0)
    eccentricity_placings: int = Field(3, ge=0, le=_MOST_PLACINGS)
    reversibility: bool = True
    preload: bool = True
    closures: bool = True
    convection_k: TemperatureDifference = 2
    rim: MeasuredRim | None = None
    water: Water = Water()

    @field_validator("loads_g")
    @classmethod
    def _rising(cls, loads_g: tuple[float, ...]) -> tuple[float, ...]:
        if not any(loads_g):
            raise ValueError("at least one load must be above zero")
        if twice := [load for load in loads_g if loads_g.count(load) > 1]:
            raise ValueError(f"{twice[0]:g} is listed twice; `placings` sets the repeats")
        return tuple(sorted(loads_g))

    @model_validator(mode="after")
    def _repeats_a_listed_load(self) -> Self:
        if self.repeatability_load_g not in (None, *filter(None, self.loads_g)):
            raise ValueError("repeatability_load_g must be one of loads_g, and above zero")
        return self

    def lightest_from(self, share_of_top: float) -> float:
        return next(load for load in self.loads_g if load >= share_of_top * self.loads_g[-1] - 1e-9)
