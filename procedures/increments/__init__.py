"""Small weights, put on at timed intervals, in place of an amount and an intensity of rain."""

from importlib.resources import files

from labctl.bench.placing import WrongLoad
from labctl.bench.preparation import Prepared
from labctl.bench.procedure import Procedure
from procedures.increments.acquire import acquire, outline
from procedures.increments.evaluate import TITLE, evaluate
from procedures.increments.observations import Increment, Start
from procedures.increments.plan import IncrementsPlan
from procedures.increments.transcribe import transcribe

__all__ = ["PROCEDURE"]

_EXAMPLES = files(__name__) / "examples"

PROCEDURE = Procedure(
    title=TITLE,
    plan=IncrementsPlan,
    observations=(Start, Increment, Prepared, WrongLoad),
    outline=outline,
    acquire=acquire,
    evaluate=evaluate,
    transcribe=transcribe,
    columns=("added", "reading", "time", "intensity"),
    example_plan=(_EXAMPLES / "plan.toml").read_text(encoding="utf-8"),
    example_readings=(_EXAMPLES / "readings.csv").read_text(encoding="utf-8"),
    demo_scenario=(_EXAMPLES / "scenario.toml").read_text(encoding="utf-8"),
)
