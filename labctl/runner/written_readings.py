"""Evaluates a table of readings that were written down by hand, with a procedure's `evaluate`."""

from pathlib import Path
from typing import Any

from labctl.errors import InputError
from labctl.framework.observations import Evidence
from labctl.framework.procedure import find_procedure
from labctl.framework.setup import EDITION, Setup
from labctl.framework.worksheet import Worksheet
from labctl.journal.recorder import local_now
from labctl.metrology.equipment import Equipment
from labctl.records import Records
from labctl.results import Result
from labctl.runner.request import Request
from labctl.runner.standards import equipment_for
from labctl.settings.bench_file import BenchSettings
from labctl.settings.instruments import facts_as_configured
from labctl.simulation import Scenario, default_settings


def evaluate_table(
    path: Path, request: Request, records: Records, *, decimal: str | None = None, seed: int = 1
) -> Result:
    """Nothing is stored. The register is read only for a request that has bench settings."""
    procedure = find_procedure(request.procedure)
    if procedure.transcribe is None:
        raise InputError(f"The procedure {request.procedure!r} takes no written readings.")
    plan: Any = request.plan or procedure.plan()
    day = local_now().date()
    if settings := request.settings:
        equipment = equipment_for(records, settings, plan, day, simulated=False)
    else:
        settings = _published_bench()
        equipment = Equipment(weights=(*settings.weights, *plan.own_weights()))
    setup = Setup(
        day=day,
        simulated=False,
        settings=settings,
        equipment=equipment,
        identities={},
        edition=EDITION,
        gauge=facts_as_configured("gauge", settings.gauge),
        balance=facts_as_configured("balance", settings.balance) if settings.balance else None,
    )
    table = Worksheet.read(path, decimal, procedure.columns)
    return procedure.evaluate(Evidence(setup, procedure.transcribe(table, plan, setup), seed), plan)


def _published_bench() -> BenchSettings:
    """The default simulated bench has the published gauge and weights."""
    return default_settings(Scenario()).model_copy(update={"name": "published", "pump": None})
