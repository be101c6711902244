"""The increments procedure: small weights, put on at timed intervals, stand in for rain.

They give both an amount and an intensity.
"""

from importlib.resources import files

from labctl.bench import Procedure
from procedures.increments.acquire import acquire
from procedures.increments.evaluate import TITLE, evaluate
from procedures.increments.observations import OBSERVATIONS
from procedures.increments.plan import IncrementsPlan, outline
from procedures.increments.transcribe import transcribe

PROCEDURE = Procedure(
    title=TITLE,
    plan=IncrementsPlan,
    observations=OBSERVATIONS,
    outline=outline,
    acquire=acquire,
    evaluate=evaluate,
    transcribe=transcribe,
    columns=("added", "reading", "time", "intensity"),
    examples=files(__name__) / "examples",
)
