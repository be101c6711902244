"""The model of the reference amount: the water that reached the gauge, by the balance.

It follows EURAMET cg-19, and adds the bench's own terms.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean

from labctl.methods.water.observations import Delivery
from labctl.methods.water.weighed_water import WeighedWater
from labctl.metrology.densities import air_density, water_density
from labctl.metrology.equipment import Corrected
from labctl.metrology.gravimetry import depth_mm, volume_ml
from labctl.uncertainty import Input, Quantity, normal, rectangular

# Inputs that add to the balance's grams, and to the water's millilitres.
_BALANCE_PARTS = ("balance", "balance calibration", "balance resolution", "evaporation")
_WATER_PARTS = ("evaporation change", "water in line", "falling drop", "cable", "splashes")


@dataclass(frozen=True)
class ReferenceAmount:
    """The reference amount, as the mean of repeated deliveries.

    A model takes `inputs`, and `balance_g` as "balance".
    """

    water: WeighedWater
    deliveries: Sequence[Delivery]

    def evaluate(self, given: Mapping[str, Quantity]) -> dict[str, Quantity]:
        """The "reference" in mm, and the densities on the way. An input left out is nothing."""
        air_c = given["air temperature"]
        air = air_density(air_c, given["humidity"], given["pressure"])
        water_c = given.get("water temperature", air_c) + given.get("water above air", 0.0)
        water = water_density(water_c)
        grams = sum(given[name] for name in _BALANCE_PARTS if name in given)
        volume = volume_ml(grams * (1 - given.get("dipping tube", 0.0)), water, air)
        volume += sum(given[name] for name in _WATER_PARTS if name in given)
        reference = depth_mm(volume, self.water.area_cm2)
        return {"air density": air, "water density": water, "reference": reference}

    @property
    def balance_g(self) -> float:
        return fmean(map(self.water.balance_g, self.deliveries))

    @cached_property
    def each_mm(self) -> list[float]:
        water, means = self.water, {name: given.value for name, given in self.inputs.items()}
        own = (
            {"balance": water.balance_g(each), "evaporation": water.evaporation_g(each)[0]}
            for each in self.deliveries
        )
        return [self.evaluate(means | values)["reference"] for values in own]

    @cached_property
    def calibration(self) -> Corrected:
        """The mean water on the balance, by its certificate."""
        found = self.water.evidence.setup.equipment.correct("mass_g", self.balance_g)
        stated_u = self.water.terms.balance_u_g
        if found.certified or stated_u is None:
            return found
        warning = (
            f"No certificate on record covers the balance; the plan gives it a standard "
            f"uncertainty of {stated_u:g} g."
        )
        return replace(found, u=stated_u, warning=warning)

    @cached_property
    def ends(self) -> float:
        """How much of one reading's rounding, or one late drop, stays in the mean.

        Where a dose starts at the level at which the last ended, what one gains the next loses, so
        only the two ends of each unbroken chain count. Doses read from zero may all err alike.
        """
        if self.water.zeroed:
            return 1.0
        chains = 1 + sum(not each.follows_on for each in self.deliveries[1:])
        if self.water.rules.measures_terms:
            chains += self._interruptions
        return math.sqrt(2 * chains) / len(self.deliveries)

    @property
    def _interruptions(self) -> int:
        """How often a dose followed on from one that is not among these."""
        every = [each.entry for each in self.water.evidence.of(Delivery)]
        previous = dict(zip(every[1:], every, strict=False))
        return sum(
            each.follows_on and previous.get(each.entry, last.entry) != last.entry
            for last, each in pairwise(self.deliveries)
        )

    @cached_property
    def inputs(self) -> dict[str, Input]:
        water, calibration = self.water, self.calibration
        evaporations = map(water.evaporation_g, self.deliveries)
        evaporation_g, u_evaporation_g = map(fmean, zip(*evaporations, strict=True))
        inputs = {
            "balance calibration": normal(
                calibration.value - self.balance_g, calibration.u, unit="g"
            ),
            "balance resolution": rectangular(0, self.ends * water.resolution_g / 2, unit="g"),
            "evaporation": normal(evaporation_g, u_evaporation_g, unit="g"),
        }
        for name, half_ml in self._half_widths_ml().items():
            inputs[name] = rectangular(0, half_ml, unit="mL")
        if water.arrangement == "supply":
            least, most = water.supply.dipping_fractions
            inputs["dipping tube"] = rectangular((least + most) / 2, (most - least) / 2)
        inputs |= zip(("air temperature", "humidity", "pressure"), water.room.inputs(), strict=True)
        if measured := water.temperature.measured:
            return inputs | {"water temperature": measured}
        return inputs | {"water above air": rectangular(0, water.terms.water_k, unit="K")}

    def _half_widths_ml(self) -> dict[str, float]:
        """These are limits of a few drops, for which a gram is a millilitre."""
        water, terms = self.water, self.water.terms
        during = water.balance_blanks.during
        change_g = fmean(during(each).change_g_s * each.span_s for each in self.deliveries)
        both = {
            "evaporation change": terms.reference_evaporation_g + change_g,
            "splashes": self.balance_g * terms.splashes_percent / 100,
        }
        if self.water.arrangement == "supply":
            return both | {"water in line": self.ends * water.line_g}
        # A pull that grows with the load shows in the check weight, and one that creeps in a blank.
        cable_g = terms.cable_g * (self.ends if water.rules.measures_terms else 1)
        return both | {"falling drop": self.ends * water.drop_g, "cable": cable_g}
