"""The depth of rain that presses on a gauge as a given mass of weights does.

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
        steel = normal(densities.STEEL, densities.U_STEEL, unit="kg/m³")
        inputs = {"mass": mass_g, **vars(self), "weight_density": steel}
        return Model("rainfall", "mm", _rainfall, inputs, units={"air_density": "kg/m³"})


def _rainfall(
    mass: Quantity,
    air_temperature: Quantity,
    humidity: Quantity,
    pressure: Quantity,
    water_density: Quantity,
    rim_diameter: Quantity,
    weight_density: Quantity,
) -> dict[str, Quantity]:
    air = densities.air_density(air_temperature, humidity, pressure)
    buoyancy = densities.buoyancy_coefficient(air, weight_density, water_density)
    volume_mm3 = 1e6 * mass * buoyancy / water_density
    return {
        "air_density": air,
        "buoyancy_coefficient": buoyancy,
        "rainfall": volume_mm3 / (math.pi / 4 * rim_diameter * rim_diameter),
    }
