"""Runs a procedure. These names are what a laboratory's own procedure is written with."""

from labctl.bench.bench import Bench
from labctl.bench.procedure import Evidence, Observation, Outline, Plan, Procedure, Step
from labctl.bench.prompts import Prompt
from labctl.bench.setup import Setup

__all__ = [
    "Bench",
    "Evidence",
    "Observation",
    "Outline",
    "Plan",
    "Procedure",
    "Prompt",
    "Setup",
    "Step",
]
