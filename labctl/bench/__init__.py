"""All that a procedure sees. These names are public, and docs/extending.md describes them."""

from labctl.bench.bench import Bench
from labctl.bench.conditions import Conditions
from labctl.bench.observations import Evidence, Observation, stored_as
from labctl.bench.orifice import MeasuredRim, Orifice
from labctl.bench.placing import Placer, WrongLoad
from labctl.bench.plan import Plan
from labctl.bench.procedure import Procedure
from labctl.bench.settling import GaugeWatch, Settling
from labctl.bench.setup import Setup
from labctl.bench.steps import Outline, Step
from labctl.bench.water.doser import Flow
from labctl.bench.water.layout import Dose, DoseStep, WaterLayout
from labctl.bench.water.observations import Delivery
from labctl.bench.water.plan import Intensities, WaterPlan, WaterTerms
from labctl.bench.water.reference import ReferenceAmount
from labctl.bench.water.rig import WaterRig
from labctl.bench.water.tips_plan import TipLayout, Tipping, TipStep
from labctl.bench.water.tips_run import TipRun, Tips
from labctl.bench.water.tips_series import TipScale, TipSeries
from labctl.bench.water.tips_timing import TipTimer
from labctl.bench.water.tips_wording import Counting
from labctl.bench.water.weighed_water import WeighedWater
from labctl.bench.weights_plan import WeightsPlan
from labctl.bench.worksheet import Worksheet
from labctl.frozen import Frozen
from labctl.journal.events import Provisional
from labctl.journal.prompts import Load, Position, Prompt

__all__ = [
    "Bench",
    "Conditions",
    "Counting",
    "Delivery",
    "Dose",
    "DoseStep",
    "Evidence",
    "Flow",
    "Frozen",
    "GaugeWatch",
    "Intensities",
    "Load",
    "MeasuredRim",
    "Observation",
    "Orifice",
    "Outline",
    "Placer",
    "Plan",
    "Position",
    "Procedure",
    "Prompt",
    "Provisional",
    "ReferenceAmount",
    "Settling",
    "Setup",
    "Step",
    "TipLayout",
    "TipRun",
    "TipScale",
    "TipSeries",
    "TipStep",
    "TipTimer",
    "Tipping",
    "Tips",
    "WaterLayout",
    "WaterPlan",
    "WaterRig",
    "WaterTerms",
    "WeighedWater",
    "WeightsPlan",
    "Worksheet",
    "WrongLoad",
    "stored_as",
]
