"""Connects the simulators to a run, as ports, a clock and an operator.

Nothing else in labctl may import the simulators.
"""

from labctl.simulation.default_bench import declared_equipment, default_settings
from labctl.simulation.random_benches import draw_scenario
from labctl.simulation.surroundings import SimulatedSurroundings
from simulators.scenario import Scenario

__all__ = [
    "Scenario",
    "SimulatedSurroundings",
    "declared_equipment",
    "default_settings",
    "draw_scenario",
]
