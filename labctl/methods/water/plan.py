"""The keys that every plan with pumped water has."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from drivers.roles import GaugeFacts
from labctl.framework.plan import Plan
from labctl.framework.settling import Settling
from labctl.framework.setup import Setup
from labctl.frozen import Frozen
from labctl.methods.orifice import Orifice
from labctl.metrology.gravimetry import dipping_fraction

# What stands on the balance.
Arrangement = Literal["supply", "gauge"]


def _all_different(intensities: tuple[float, ...]) -> tuple[float, ...]:
    if len(set(intensities)) < len(intensities):
        raise ValueError("list each intensity once")
    return intensities


Intensities = Annotated[
    tuple[Annotated[float, Field(ge=0.01, le=10_000)], ...],
    Field(min_length=1, max_length=50),
    AfterValidator(_all_different),
]


class Supply(Frozen):
    """The outer diameter of the tube that dips into a weighed supply, and the vessel's bore."""

    tube_mm: NonNegativeFloat = 6.0
    vessel_mm: PositiveFloat = 100.0
    within_mm: NonNegativeFloat = 0.5

    @model_validator(mode="after")
    def _tube_is_thin(self) -> Self:
        if self.tube_mm + self.within_mm > self.vessel_mm / 3:
            raise ValueError("the tube must be no wider than a third of the vessel")
        return self

    @property
    def dipping_fractions(self) -> tuple[float, float]:
        """The least and the most of the balance's loss that is the tube's upthrust."""
        tube_mm, vessel_mm, within_mm = self.tube_mm, self.vessel_mm, self.within_mm
        return (
            dipping_fraction(max(tube_mm - within_mm, 0), vessel_mm + within_mm),
            dipping_fraction(tube_mm + within_mm, vessel_mm - within_mm),
        )


Limit = Annotated[float, Field(ge=0, le=1000)]


class WaterTerms(Frozen):
    """Uncertainties of the water bench, as half-widths of rectangular distributions.

    `balance_u_g` stands in for a missing certificate. Without `line_g`, the water that the line may
    hold back is taken from the check of the line.
    """

    splashes_percent: Limit = 0.05
    gauge_evaporation_g: Limit = 0.005
    reference_evaporation_g: Limit = 0.005
    evaporation_change_percent: Limit = 25.0
    drop_g: Limit = 0.2
    cable_g: Limit = 0.02
    tipping_g: Limit = 0.1
    line_g: Limit | None = None
    water_k: float = Field(2.0, ge=0, le=20)
    time_s: Limit = 0.5
    balance_u_g: Limit | None = None


class WaterPlan(Plan):
    """The base class of plans with pumped water.

    `vessel_g` is the water that one filling gives, or that the catch container holds. `line_ml` is
    enough to fill the line, and `drip_s` how long it drips after the pump stops. `check_weight` is
    the marking of the weight that checks the balance, or "none". `check_line` is false for an
    outlet that cannot be led back into the supply.
    """

    arrangement: Arrangement | None = None
    area_cm2: float | None = Field(None, ge=10, le=10_000)
    vessel_g: PositiveFloat | None = None
    line_ml: float = Field(15.0, gt=0, le=1000)
    drip_s: float = Field(10.0, ge=0, le=3600)
    least_level_mm: NonNegativeFloat = 20.0
    leak_percent: float = Field(15.0, gt=0, le=100)
    check_weight: str | None = None
    check_line: bool = True
    supply: Supply = Supply()
    settling: Settling = Settling()

    @property
    def evaporation_u_mm_h(self) -> float | None:
        """How well a blank must find a bucket's evaporation, if that is to set its length."""
        return None

    def arrangement_on(self, setup: Setup) -> Arrangement:
        """Unless the plan says: a bucket is too heavy for most balances, a syringe not weighed.

        A tip would jolt the balance at the very moment that counts.
        """
        syringe = setup.pump is not None and setup.pump.syringe_ml is not None
        stays_off = setup.gauge.capacity_mm or setup.gauge.mm_per_tip
        usual: Arrangement = "supply" if stays_off and not syringe else "gauge"
        return self.arrangement or usual

    def area_of(self, gauge: GaugeFacts) -> float:
        """The nominal orifice in cm²: that of the nominal diameter, unless the plan gives one."""
        return self.area_cm2 or Orifice(gauge).area_cm2


def sign_of(arrangement: Arrangement) -> float:
    """The way that the balance's indication moves as water is delivered."""
    return -1.0 if arrangement == "supply" else 1.0
