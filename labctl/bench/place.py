"""Turning a request into a header, and a header into surroundings to run it in."""

import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime

from labctl.bench.history import Header
from labctl.bench.inbox import Inbox
from labctl.bench.prompts import Prompt
from labctl.bench.real import RealSurroundings, claim_bench, durable_addresses
from labctl.bench.request import Request, load_plan
from labctl.bench.simulation import Scenario, SimulatedSurroundings, default_settings
from labctl.bench.standards import equipment_for
from labctl.bench.surroundings import Surroundings
from labctl.errors import InputError
from labctl.records import Records


def local_now() -> datetime:
    return datetime.now().astimezone()


def make_header(request: Request, records: Records) -> Header:
    simulation = request.simulation
    settings = request.settings or (default_settings(simulation.scenario) if simulation else None)
    if settings is None:
        raise InputError("A run needs bench settings or a simulation.")
    plan = request.plan or load_plan(request.procedure, None)
    seed = simulation.seed if simulation else None
    day = local_now().date()
    return Header(
        procedure=request.procedure,
        plan=plan.model_dump(mode="json"),
        settings=settings,
        equipment=equipment_for(records, settings, plan, day, simulated=simulation is not None),
        job=request.job,
        seed=secrets.randbits(32) if seed is None else seed,
        scenario=simulation.scenario.model_dump(mode="json") if simulation else None,
        addresses={} if simulation else durable_addresses(settings),
    )


@contextmanager
def surroundings_for(
    header: Header,
    inbox: Inbox,
    start: datetime,
    *,
    speed: float | None = None,
    segment: int = 0,
    earlier: Iterable[Prompt] = (),
) -> Iterator[Surroundings]:
    """The real bench is held against other runs for as long as the block lasts."""
    if header.scenario is None:
        with claim_bench(header.settings):
            yield RealSurroundings(inbox, header.addresses)
    else:
        scenario = Scenario.model_validate(header.scenario)
        yield SimulatedSurroundings(
            scenario,
            header.settings,
            header.seed,
            inbox,
            speed=speed,
            start=start,
            segment=segment,
            weights=header.equipment.weights,
            earlier=earlier,
        )
