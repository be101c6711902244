"""Predicts a plan's steps, duration and uncertainties before a run. Nothing is stored."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from labctl.discovery.survey import Preview
from labctl.errors import InputError, RunStopped
from labctl.journal.inbox import Inbox
from labctl.records import Records
from labctl.register.store import items, revise
from labctl.results import Table
from labctl.runner.forecast import outline_as_configured
from labctl.runner.request import Request, Simulation, load_plan
from labctl.runner.run import make_header, run
from labctl.runner.standards import objections

LONGEST_S = 60.0
_SEED = 1


def preview_as_configured(request: Request, records: Records) -> Preview:
    setup, outline = outline_as_configured(make_header(request, records))
    return Preview(setup, outline, list(objections(setup, outline, setup.day)))


def rehearse_uncertainties(request: Request, records: Records) -> Table:
    """Each point's U, with the register's certificates and without Monte Carlo."""
    plan = (request.plan or load_plan(request.procedure, None)).model_copy(update={"trials": 0})
    simulation = replace(request.simulation or Simulation(), seed=_SEED, speed=None)
    request = replace(request, plan=plan, simulation=simulation, reason="A rehearsal.")
    with Records(None) as nowhere, _inbox_with_time_limit() as inbox:
        revise(nowhere, lambda _: items(records), by="labctl")
        try:
            result = nowhere.load(run(request, nowhere, inbox)).result
        except RunStopped as error:
            raise InputError(f"The simulated run ended early. {error.reason}") from error
    assert result is not None
    table = result.tables[0]
    place, *others = table.columns
    columns = (place, *(column for column in others if column.uncertainty == column.key))
    return table.model_copy(update={"title": "", "note": "", "columns": columns})


@contextmanager
def _inbox_with_time_limit() -> Iterator[Inbox]:
    inbox = Inbox()
    timer = threading.Timer(LONGEST_S, inbox.stop, [f"It took more than {LONGEST_S:g} s."])
    timer.daemon = True
    timer.start()
    try:
        yield inbox
    finally:
        timer.cancel()
