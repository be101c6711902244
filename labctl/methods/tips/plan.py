"""The plan's keys for timing tips, and the flows that are needed for a number of tips."""

import math
from dataclasses import dataclass

from pydantic import Field

from drivers.roles import GaugeFacts
from labctl.errors import InputError
from labctl.frozen import Frozen
from labctl.methods.water.layout import ALLOWANCE, Dose, DoseStep, WaterLayout

LEAST_TIPS = 4
# Room in a dose for buckets that hold more than they should, and for the tip that ends it.
_OVERSIZE = 1.2
_SPARE_TIPS = 3
# A tip must be dated to a small part of the time between two.
_CYCLES_A_TIP = 6.5
_QUICKEST_TIP_S = 2.0
# Room for a pump that gives less than it is set to.
_PUMP_RESERVE = 0.96


class Tipping(Frozen):
    """A plan's `[tipping]`. Each flow's first `wetting_tips` do not count.

    The half-widths hold at the two tips that bound a run: `drop_ml` for a drop or a pulse of the
    pump, `lag_s` for a change in the balance's lag, and `key_s` for one in the operator's.
    `siphon_ml` is the portion in which a siphon hands the water to the buckets.
    """

    wetting_tips: int = Field(2, ge=1, le=100)
    drop_ml: float = Field(0.05, ge=0, le=10)
    lag_s: float = Field(0.1, ge=0, le=60)
    key_s: float = Field(0.3, ge=0, le=60)
    siphon_ml: float = Field(0.0, ge=0, le=100)
    area_U_percent: float = Field(0.0, ge=0, le=10)


@dataclass(frozen=True)
class TipStep(DoseStep):
    """A flow that ends once `tips`, an even number, are timed. Its dose is the most it may take."""

    tips: int


@dataclass(frozen=True)
class TipLayout:
    """A water bench whose gauge is a tipping bucket."""

    water: WaterLayout
    tipping: Tipping

    @property
    def mm_per_tip(self) -> float:
        return nominal_tip_mm(self.water.gauge)

    @property
    def tip_ml(self) -> float:
        return self.mm_per_tip * self.water.ml_per_mm

    def tip_s(self, intensity_mm_h: float) -> float:
        """From one tip to the next, were the gauge right."""
        return 3600 * self.mm_per_tip / intensity_mm_h

    def nearest_mm_h(self, intensity_mm_h: float) -> float:
        """This intensity, or a round one near it that pump and counter can manage."""
        pump, per_ml_min = self.water.pump, 60 / self.water.ml_per_mm
        low = pump.min_ml_min * per_ml_min / _PUMP_RESERVE
        high = min(pump.max_ml_min * per_ml_min * _PUMP_RESERVE, self._fastest_mm_h)
        if low <= intensity_mm_h <= high:
            return intensity_mm_h
        limit, inwards = (low, math.ceil) if intensity_mm_h < low else (high, math.floor)
        digit = 10.0 ** (math.floor(math.log10(limit)) - 1)
        return float(f"{inwards(limit / digit) * digit:.2g}")

    def steps(self, intensity_mm_h: float, tips: float, runs: int = 1) -> list[TipStep]:
        """At least so many tips in all, in more `runs` if one filling is too little for each."""
        if intensity_mm_h > self._fastest_mm_h:
            raise InputError(
                f"{intensity_mm_h:g} mm/h cannot be run: the bucket would tip every "
                f"{self.tip_s(intensity_mm_h):.2g} s, too quickly for each tip to be dated. "
                f"Stay under {self._fastest_mm_h:.3g} mm/h, or use a quicker counter."
            )
        lead = self.tipping.wetting_tips + 1
        room_ml = min(self.water.source_ml, self.water.vessel_ml) / ALLOWANCE - self.water.top_up_ml
        spare = _SPARE_TIPS + self.tipping.siphon_ml / self.tip_ml
        fitting = (room_ml / self.tip_ml - spare) / _OVERSIZE - lead
        runs = max(runs, math.ceil(tips / max(LEAST_TIPS, 2 * math.floor(fitting / 2))))
        each = max(LEAST_TIPS, 2 * math.ceil(round(tips / runs / 2, 9)))
        tip_s = self.tip_s(intensity_mm_h)
        dose = Dose(intensity_mm_h, (_OVERSIZE * (lead + each) + spare) * tip_s)
        return [
            TipStep(
                f"{intensity_mm_h!r} mm/h, run {number}",
                f"{intensity_mm_h:g} mm/h" + (f", run {number} of {runs}" if runs > 1 else ""),
                (lead + each) * tip_s + self.water.rest_s,
                dose,
                each,
            )
            for number in range(1, runs + 1)
        ]

    @property
    def _fastest_mm_h(self) -> float:
        quickest_s = max(_QUICKEST_TIP_S, _CYCLES_A_TIP * self.water.gauge.cycle_s)
        return 3600 * self.mm_per_tip / quickest_s


def nominal_tip_mm(gauge: GaugeFacts) -> float:
    if gauge.mm_per_tip is None:
        raise InputError(
            f"The {gauge.model} is no tipping bucket. The bench file's [gauge] needs a counter "
            'with reads = "tips", or driver = "manual".'
        )
    return gauge.mm_per_tip
