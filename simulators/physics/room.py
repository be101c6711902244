"""Simulates the room's air, and the densities that turn a volume of water into a weight."""

import math
from typing import NamedTuple

from simulators.chance import Chance
from simulators.scenario import Scenario

_STEEL_KG_M3 = 8000.0
_SWING_PERIOD_S = 1500.0
_HUMIDITY_PER_K = -0.06
_PRESSURE_TIDE_HPA = 0.4
_TIDE_PERIOD_S = 43_200.0
_DRYING_PERIOD_H = 6.0


class Air(NamedTuple):
    temperature_c: float
    humidity_percent: float
    pressure_hpa: float


class Room:
    """The air of the room over time.

    Densities are those of the mean room, because its swing changes a weighing only by parts in a
    million.
    """

    def __init__(self, scenario: Scenario, chance: Chance) -> None:
        self._room = room = scenario.room
        self._logger = scenario.ambient
        self._phase = chance.stream("room").uniform(0, math.tau)
        self._water = scenario.water
        self._drying_phase = chance.stream("drying").uniform(0, math.tau)
        self.water_c = room.temperature_c + scenario.water.above_room_k
        self.probed_water_c = self.water_c + scenario.water.thermometer_error_k
        self.water_kg_m3 = _water_density(self.water_c)
        air = _air_density(Air(room.temperature_c, room.humidity_percent, room.pressure_hpa))
        self.grams_per_ml = (self.water_kg_m3 - air) / (1 - air / _STEEL_KG_M3) / 1000

    def air(self, time: float) -> Air:
        room = self._room
        swing = room.swing_k * math.sin(math.tau * time / _SWING_PERIOD_S + self._phase)
        warmer = swing + room.warming_k_h * time / 3600
        tide = _PRESSURE_TIDE_HPA * math.sin(math.tau * time / _TIDE_PERIOD_S)
        return Air(
            room.temperature_c + warmer,
            min(100.0, room.humidity_percent * math.exp(_HUMIDITY_PER_K * warmer)),
            room.pressure_hpa + tide,
        )

    def drying_h(self, since: float, time: float) -> float:
        """The hours of usual evaporation that the air did between these times."""
        return max(0.0, self._dried_h(time) - self._dried_h(since))

    def _dried_h(self, time: float) -> float:
        hours, per_radian_h = time / 3600, _DRYING_PERIOD_H / math.tau
        swing_h = per_radian_h * math.sin(hours / per_radian_h + self._drying_phase)
        water = self._water
        return hours + water.evaporation_swing * swing_h + water.gathered("draught", time)

    def logged(self, time: float) -> Air:
        """The air as the loggers sense it, with their hidden errors."""
        air, logger = self.air(time), self._logger
        return Air(
            air.temperature_c + logger.temperature_error_k,
            air.humidity_percent + logger.humidity_error_percent,
            air.pressure_hpa + logger.pressure_error_hpa,
        )


def _air_density(air: Air) -> float:
    """The simplified CIPM formula, in kg/m³."""
    vapour = 0.009 * air.humidity_percent * math.exp(0.061 * air.temperature_c)
    return (0.34848 * air.pressure_hpa - vapour) / (273.15 + air.temperature_c)


def _water_density(celsius: float) -> float:
    """Tanaka's formula for air-saturated water, in kg/m³."""
    expansion = (celsius - 3.983035) ** 2 * (celsius + 301.797) / (522528.9 * (celsius + 69.34881))
    return 999.97495 * (1 - expansion) + (-4.612 + 0.106 * celsius) * 1e-3
