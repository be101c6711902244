"""The step response procedure: how a gauge's intensity follows a flow switched on and off."""

from importlib.resources import files

from labctl.bench import Procedure
from procedures.step_response.acquire import acquire
from procedures.step_response.evaluate import TITLE, evaluate
from procedures.step_response.observations import Pulse
from procedures.step_response.plan import StepResponsePlan, outline
from procedures.step_response.transcribe import transcribe

PROCEDURE = Procedure(
    title=TITLE,
    plan=StepResponsePlan,
    observations=(Pulse,),
    outline=outline,
    acquire=acquire,
    evaluate=evaluate,
    transcribe=transcribe,
    columns=("time", "reference", "gauge"),
    roles=("gauge", "balance", "pump"),
    optional_roles=("water",),
    examples=files(__name__) / "examples",
)
