"""Forecasts how long a run will take and what it needs, before it starts."""

from collections.abc import Collection
from itertools import groupby

from drivers.roles import Identity
from labctl.framework.setup import Setup
from labctl.framework.steps import Outline
from labctl.journal.recorder import local_now
from labctl.reports.times import duration
from labctl.runner.acquisition import roles_used
from labctl.runner.history import Header
from labctl.settings.instruments import facts_as_configured
from labctl.settings.shared_ports import OWN_ROLES

_VISITS_NAMED = 3


def forecast(outline: Outline, finished: Collection[str] = ()) -> tuple[str, ...]:
    """How long, with what, and when the operator is wanted."""
    steps = [step for step in outline.steps if step.key not in finished]
    visits, elapsed_s = [], 0.0
    for is_attended, alike in groupby(steps, lambda step: step.attended):
        seconds = sum(step.seconds for step in alike)
        if is_attended:
            when = f"after {duration(elapsed_s)}" if elapsed_s else "now"
            visits.append(f"{when}, for {duration(seconds)}")
        elapsed_s += seconds
    lines = [f"About {duration(elapsed_s)}."]
    if outline.needs:
        lines.append(f"It needs: {'; '.join(outline.needs)}.")
    if visits:
        more = ", and later" * (len(visits) > _VISITS_NAMED)
        lines.append(f"The operator is wanted {'; '.join(visits[:_VISITS_NAMED])}{more}.")
    return tuple(lines)


def outline_as_configured(header: Header) -> tuple[Setup, Outline]:
    """By the bench file alone, with no instrument asked. Raises what would refuse the run."""
    procedure, plan = header.procedure_and_plan()
    tables = header.settings.instruments()
    roles = roles_used(procedure, header.settings)
    setup = Setup(
        day=local_now().date(),
        simulated=header.scenario is not None,
        settings=header.settings,
        equipment=header.equipment,
        identities={role: Identity("", "") for role in roles},
        edition=header.edition,
        station=header.station,
        **{role: facts_as_configured(role, tables[role]) for role in OWN_ROLES if role in roles},
    )
    return setup, procedure.outline(plan, setup)
