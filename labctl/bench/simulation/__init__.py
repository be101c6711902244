"""The simulators as ports, a clock and an operator. Nothing else in labctl may import them."""

from labctl.bench.simulation.declared import declared_equipment, default_settings
from labctl.bench.simulation.drawing import draw_scenario
from labctl.bench.simulation.surroundings import SimulatedSurroundings
from simulators.scenario import Scenario

__all__ = [
    "Scenario",
    "SimulatedSurroundings",
    "declared_equipment",
    "default_settings",
    "draw_scenario",
]
