"""Converts a mass of weights to the depth of rain that loads a gauge equally.

After Simões and others, Acta IMEKO 13(1), 2024, in one model, so that the buoyancy coefficient and
the depth share one water density.
"""

import math
from dataclasses import dataclass

from labctl.metrology import densities
from labctl.uncertainty import Input, Model, Quantity, normal


@dataclass(frozen=True)
class RainfallScale:
    """All that turns grams into millimetres, in °C, %, hPa, kg/m³ and mm."""

    air_temperature: Input
    humidity: Input
    pressure: Input
    water_density: Input
    rim_diameter: Input

    def model(self, mass_g: Input) -> Model:
        inputs = {
            "mass": mass_g,
            "air temperature": self.air_temperature,
            "humidity": self.humidity,
            "pressure": self.pressure,
            "water density": self.water_density,
            "rim diameter": self.rim_diameter,
            "weight density": normal(densities.STEEL, densities.U_STEEL, unit="kg/m³"),
        }
        return Model("rainfall", "mm", _rainfall, inputs, units={"air density": "kg/m³"})


def _rainfall(**given: Quantity) -> dict[str, Quantity]:
    water, rim = given["water density"], given["rim diameter"]
    air = densities.air_density(given["air temperature"], given["humidity"], given["pressure"])
    buoyancy = densities.buoyancy_coefficient(air, given["weight density"], water)
    volume_mm3 = 1e6 * given["mass"] * buoyancy / water
    return {
        "air density": air,
        "buoyancy coefficient": buoyancy,
        "rainfall": volume_mm3 / (math.pi / 4 * rim * rim),
    }
