"""The public API for procedures. docs/extending.md describes these names."""

from labctl.framework.bench import Bench
from labctl.framework.conditions import Conditions
from labctl.framework.observations import Evidence, Observation, stored_as
from labctl.framework.plan import Plan
from labctl.framework.procedure import Procedure
from labctl.framework.settling import GaugeWatch, Settling
from labctl.framework.setup import Setup
from labctl.framework.steps import Outline, Step
from labctl.framework.worksheet import Worksheet
from labctl.frozen import Frozen
from labctl.journal.events import Provisional
from labctl.journal.prompts import Load, Position, Prompt
from labctl.methods.orifice import MeasuredRim, Orifice
from labctl.methods.tips.plan import TipLayout, Tipping, TipStep
from labctl.methods.tips.run import TipRun, Tips
from labctl.methods.tips.series import TipScale, TipSeries
from labctl.methods.tips.timing import TipTimer
from labctl.methods.tips.wording import Counting
from labctl.methods.water.doser import Flow
from labctl.methods.water.layout import Dose, DoseStep, WaterLayout
from labctl.methods.water.observations import Delivery
from labctl.methods.water.plan import Intensities, WaterPlan, WaterTerms
from labctl.methods.water.reference import ReferenceAmount
from labctl.methods.water.rig import WaterRig
from labctl.methods.water.weighed_water import WeighedWater
from labctl.methods.weights.placing import Placer, WrongLoad
from labctl.methods.weights.plan import WeightsPlan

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
