"""Static calibration with standard weights (Simões and others, 2024; EURAMET cg-18)."""

from importlib.resources import files

from labctl.bench.placing import WrongLoad
from labctl.bench.preparation import Prepared
from labctl.bench.procedure import Procedure
from procedures.static.acquire import acquire
from procedures.static.evaluate import evaluate
from procedures.static.indications import Indication
from procedures.static.plan import StaticPlan
from procedures.static.schedule import outline
from procedures.static.transcribe import transcribe

__all__ = ["PROCEDURE"]

_EXAMPLES = files(__name__) / "examples"

PROCEDURE = Procedure(
    title="Static calibration with standard weights",
    plan=StaticPlan,
    observations=(Indication, Prepared, WrongLoad),
    outline=outline,
    acquire=acquire,
    evaluate=evaluate,
    transcribe=transcribe,
    columns=("load", "reading", "indication", "zero", "test", "position"),
    example_plan=(_EXAMPLES / "plan.toml").read_text(encoding="utf-8"),
    example_readings=(_EXAMPLES / "readings.csv").read_text(encoding="utf-8"),
    demo_scenario=(_EXAMPLES / "scenario.toml").read_text(encoding="utf-8"),
)
