"""The keys that every plan with weights has."""

import math

from pydantic import Field

from drivers.roles import GaugeFacts
from labctl.errors import InputError
from labctl.framework.plan import Plan
from labctl.framework.settling import Settling
from labctl.methods.orifice import NominalOrifice, Orifice
from labctl.metrology.weights import mass_text

# The maker states the accuracy above 20 mm, and an empty gauge may read 10 mm low.
_TARE_MM = 30.0


class WeightsPlan(Plan):
    tare_g: float | None = Field(None, ge=0, le=1e6)
    orifice: NominalOrifice = "diameter"
    settling: Settling = Settling()

    def orifice_of(self, gauge: GaugeFacts) -> Orifice:
        return Orifice(gauge, self.orifice)

    def tare_on(self, gauge: GaugeFacts) -> float:
        """The grams that stay on the gauge throughout."""
        usual_g = 100.0 * math.ceil(round(_TARE_MM * self.orifice_of(gauge).g_per_mm / 100, 1))
        return usual_g if self.tare_g is None else self.tare_g

    def room_on(self, gauge: GaugeFacts) -> float:
        """The grams that the gauge bears on top of the tare."""
        if gauge.capacity_mm is None:
            raise InputError(f"the {gauge.model} empties itself and cannot be tested with weights")
        return round(gauge.capacity_mm * self.orifice_of(gauge).g_per_mm, -1) - self.tare_on(gauge)

    def require_capacity(self, gauge: GaugeFacts, load_g: float) -> None:
        """Raise `InputError` unless the gauge bears this load on top of the tare."""
        room_g, tare_g = self.room_on(gauge), self.tare_on(gauge)
        if load_g > room_g:
            raise InputError(
                f"the plan puts {mass_text(load_g)} and a tare of {mass_text(tare_g)} on the "
                f"gauge, but the {gauge.model} bears {mass_text(room_g + tare_g)}; give the plan "
                "lighter loads"
            )
