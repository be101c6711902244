"""The tip-volume procedure (a tipping bucket's static calibration): water per tip, by side."""

from importlib.resources import files

from labctl.bench import Procedure, TipRun
from procedures.tip_volume.acquire import acquire
from procedures.tip_volume.evaluate import TITLE, evaluate
from procedures.tip_volume.observations import SidedRun
from procedures.tip_volume.plan import TipVolumePlan, outline
from procedures.tip_volume.transcribe import transcribe

PROCEDURE = Procedure(
    title=TITLE,
    plan=TipVolumePlan,
    observations=(TipRun, SidedRun),
    outline=outline,
    acquire=acquire,
    evaluate=evaluate,
    transcribe=transcribe,
    columns=("left", "right", "side", "mass"),
    roles=("gauge", "balance", "pump"),
    optional_roles=("water",),
    examples=files(__name__) / "examples",
    default_scenario='gauge = { driver = "modbus", reads = "tips" }',
)
