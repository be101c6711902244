"""Running and resuming a session: acquire, evaluate, store."""

import secrets
from collections.abc import Callable
from datetime import datetime

from labctl.errors import InputError
from labctl.framework.setup import EDITION
from labctl.journal.events import Listener, ignore
from labctl.journal.inbox import Inbox
from labctl.journal.recorder import local_now
from labctl.journal.tape import Surroundings
from labctl.records import Records
from labctl.records.journal import require_fit_for_a_run
from labctl.runner.history import Header
from labctl.runner.request import Request, load_plan
from labctl.runner.segment import LiveSegment
from labctl.runner.signals import stopping_on_signals
from labctl.runner.standards import equipment_for
from labctl.runner.surroundings import durable_addresses, surroundings_for
from labctl.settings.bench_file import BenchSettings
from labctl.simulation import default_settings


def run(
    request: Request,
    records: Records,
    inbox: Inbox | None = None,
    listener: Listener = ignore,
    *,
    on_surroundings: Callable[[Surroundings], None] | None = None,
) -> str:
    """Carry out a calibration and return its session's name.

    A run that cannot start raises `InputError` and stores nothing. One that ends early raises
    `RunStopped`. `on_surroundings` lets a trainer or a test take hold of a simulated bench.
    """
    require_fit_for_a_run(records.database)
    header = make_header(request, records)
    start, speed = local_now(), request.simulation.speed if request.simulation else None
    with records.claim(name := new_name(start)):
        segment = LiveSegment.first(records, name, header, start, request.reason)
        return _carry_out(segment, inbox or Inbox(), listener, speed, on_surroundings)


def resume(
    session: str,
    records: Records,
    inbox: Inbox | None = None,
    listener: Listener = ignore,
    *,
    speed: float | None = None,
    reason: str = "",
    ports: BenchSettings | None = None,
    on_surroundings: Callable[[Surroundings], None] | None = None,
) -> str:
    """Carry on with a session that ended early. Of `ports`, only the port names are used."""
    require_fit_for_a_run(records.database)
    name = records.load(session).name
    with records.claim(name):
        segment = LiveSegment.next(records, name, ports, local_now(), reason)
        return _carry_out(segment, inbox or Inbox(), listener, speed, on_surroundings)


def new_name(start: datetime) -> str:
    return f"{start:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"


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
        edition=EDITION,
        seed=secrets.randbits(32) if seed is None else seed,
        scenario=simulation.scenario.model_dump(mode="json") if simulation else None,
        addresses={} if simulation else durable_addresses(settings),
    )


def _carry_out(
    segment: LiveSegment,
    inbox: Inbox,
    listener: Listener,
    speed: float | None,
    on_surroundings: Callable[[Surroundings], None] | None,
) -> str:
    history = segment.history
    with (
        surroundings_for(
            history.header,
            inbox,
            segment.start,
            speed=speed,
            segment=len(history.segments),
            earlier=segment.earlier_prompts(),
        ) as outside,
        stopping_on_signals(inbox),
    ):
        if on_surroundings:
            on_surroundings(outside)
        return segment.carry_out(outside, inbox, listener, speed=speed)
