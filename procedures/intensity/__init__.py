"""The intensity procedure: compares a gauge with pumped water that a balance weighs.

After DWD, in WMO's training on calibration, and EURAMET cg-19.
"""

from importlib.resources import files

from labctl.bench import Bench, Evidence, Outline, Procedure, Setup, TipRun
from labctl.results import Result
from procedures.intensity import tipping
from procedures.intensity.acquire import acquire
from procedures.intensity.classes import Cmc, classify
from procedures.intensity.evaluate import TITLE, evaluate
from procedures.intensity.observations import Run
from procedures.intensity.plan import IntensityPlan, outline
from procedures.intensity.transcribe import transcribe


def _outline(plan: IntensityPlan, setup: Setup) -> Outline:
    return (tipping.outline if setup.gauge.mm_per_tip else outline)(plan, setup)


def _acquire(bench: Bench, plan: IntensityPlan) -> None:
    (tipping.acquire if bench.setup.gauge.mm_per_tip else acquire)(bench, plan)


def _evaluate(evidence: Evidence, plan: IntensityPlan) -> Result:
    result = (tipping.evaluate if evidence.of(TipRun) else evaluate)(evidence, plan)
    if evidence.of(TipRun) and plan.target_U_percent:
        unused = "A tipping bucket's runs are set by its tips; target_U_percent was not used."
        result = result.model_copy(update={"warnings": (*result.warnings, unused)})
    return classify(result, plan, Cmc.all_of(evidence.setup))


PROCEDURE = Procedure(
    title=TITLE,
    plan=IntensityPlan,
    observations=(Run, TipRun),
    outline=_outline,
    acquire=_acquire,
    evaluate=_evaluate,
    transcribe=transcribe,
    columns=("balance", "gauge", "intensity", "run"),
    roles=("gauge", "balance", "pump"),
    optional_roles=("water",),
    examples=files(__name__) / "examples",
)
