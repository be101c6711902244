"""Runs and resumes calibrations, at one station or at several."""

import secrets
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace

from labctl.errors import InputError, UnfitEquipment
from labctl.framework.setup import EDITION
from labctl.journal.events import Listener, ignore
from labctl.journal.inbox import Inbox
from labctl.journal.recorder import local_now
from labctl.records import Records, Session
from labctl.records.journal import require_fit_for_a_run
from labctl.runner.batch import NOT_STARTED, OPERATOR, Batch, BatchListener, Outcome
from labctl.runner.forecast import outline_as_configured
from labctl.runner.history import Header
from labctl.runner.request import Request, load_plan
from labctl.runner.segment import LiveSegment
from labctl.runner.standards import equipment_for, objections
from labctl.runner.stations import SimulatedBench, Stations
from labctl.runner.surroundings import durable_addresses
from labctl.settings.bench_file import BenchSettings
from labctl.settings.plugins import find_driver
from labctl.settings.shared_ports import shared_ports
from labctl.simulation import default_settings

MOST_STATIONS = 8


def run_batch(
    requests: Mapping[str, Request],
    records: Records,
    inbox: Inbox,
    listener: BatchListener,
    *,
    on_simulation: Callable[[SimulatedBench], None] | None = None,
) -> Batch:
    """Carry out each station's request. A single run's station has no name.

    `inbox` takes Stop for all stations, and the operator's answers. If no station can start, this
    raises `InputError` and stores nothing. `on_simulation` lets a trainer or a test take hold of
    a simulated bench.
    """
    require_fit_for_a_run(records.database)
    headers, start = preflight(requests, records), local_now()
    name = f"{start:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
    simulation = next(iter(requests.values())).simulation
    with ExitStack() as claims:
        segments = {}
        for station, header in headers.items():
            claims.enter_context(records.claim(session := f"{name}-{station}" if station else name))
            reason = requests[station].reason
            segments[station] = LiveSegment.first(records, session, header, start, reason)
        stations = Stations(segments, inbox, listener, simulation.speed if simulation else None)
        batch = Batch(name, dict.fromkeys(segments, Outcome(None, NOT_STARTED)))
        return stations.carry_out(batch, on_simulation)


def resume_batch(
    name: str,
    records: Records,
    inbox: Inbox,
    listener: BatchListener,
    *,
    speed: float | None = None,
    reason: str = "",
    ports: Mapping[str, BenchSettings] | None = None,
    on_simulation: Callable[[SimulatedBench], None] | None = None,
) -> Batch:
    """Carry on with a session, or with all of a batch that are unfinished.

    `ports` are the benches of a bench file, of which only the port names are used.
    """
    require_fit_for_a_run(records.database)
    sessions = sessions_by_station(records, name)
    first = next(iter(sessions.values()))
    outcomes = {station: Outcome(each.name, each.status) for station, each in sessions.items()}
    batch = Batch(first.name if OPERATOR in sessions else first.batch, outcomes)
    with ExitStack() as claims:
        segments = {}
        for station, session in sessions.items():
            if session.status != "complete":
                own = _ports_of(session, ports) if ports else None
                claims.enter_context(records.claim(session.name))
                segments[station] = LiveSegment.next(
                    records, session.name, own, local_now(), reason
                )
        if not segments:
            what = "Session" if batch.is_single else "Batch"
            raise InputError(
                f"{what} {batch.name} is complete already. See: labctl show {batch.name}"
            )
        start = max(segment.start for segment in segments.values())
        for segment in segments.values():
            segment.start_s += (start - segment.start).total_seconds()
            segment.start = start
        Stations(segments, inbox, listener, speed).carry_out(batch, on_simulation)
    if batch.is_single:
        return batch
    return replace(batch, bench_s=Batch.stored(records.batch(batch.name)).bench_s)


def run(
    request: Request,
    records: Records,
    inbox: Inbox | None = None,
    listener: Listener = ignore,
    *,
    on_simulation: Callable[[SimulatedBench], None] | None = None,
) -> str:
    """Carry out a batch of one, and return its session's name. Raises `RunStopped` if it stops."""
    return run_batch(
        {OPERATOR: request},
        records,
        inbox or Inbox(),
        lambda _, time_s, event: listener(time_s, event),
        on_simulation=on_simulation,
    ).complete_session()


def sessions_by_station(records: Records, name: str) -> dict[str, Session]:
    """The sessions of the batch with this name, or the one session under an empty station name."""
    return {each.station: each for each in records.batch(name)} or {OPERATOR: records.load(name)}


def preflight(requests: Mapping[str, Request], records: Records) -> dict[str, Header]:
    """Each station's header, if the stations can run together. No instrument is asked.

    A single run is checked as it connects. In a batch that would be too late, since the other
    stations would already be at work.
    """
    if OPERATOR in requests:
        return {OPERATOR: make_header(requests[OPERATOR], records)}
    if not 1 <= len(requests) <= MOST_STATIONS:
        raise InputError(f"A batch has from 1 to {MOST_STATIONS} stations, not {len(requests)}.")
    headers: dict[str, Header] = {}
    against: list[str] = []
    for station, request in requests.items():
        try:
            header = make_header(request, records).model_copy(update={"station": station})
            setup, outline = outline_as_configured(header)
            if len(requests) > 1 and not find_driver(header.settings.gauge.driver).needs_port:
                raise InputError("Tips counted by hand take all of the operator, so run it alone.")
        except InputError as error:
            raise InputError(f"Station {station}: {error}") from None
        if not request.reason.strip():
            against += objections(setup, outline, setup.day)
        headers[station] = header
    shared_ports({station: header.settings for station, header in headers.items()})
    if against:
        raise UnfitEquipment(tuple(dict.fromkeys(against)))
    return headers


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


def own_ports(session: Session, ports: Mapping[str, BenchSettings]) -> BenchSettings | None:
    """The bench of a bench file that this session ran on, by its name or its station's."""
    same_name = (each for each in ports.values() if each.name == session.bench)
    return next(same_name, ports.get(session.station))


def _ports_of(session: Session, ports: Mapping[str, BenchSettings]) -> BenchSettings:
    """A file with a single bench is meant for a single run, whatever the two are called."""
    only = next(iter(ports.values())) if len(ports) == 1 and not session.station else None
    if found := own_ports(session, ports) or only:
        return found
    what = f"station {session.station}" if session.station else f"bench {session.bench!r}"
    raise InputError(f"The bench file has no {what}, on which session {session.name} ran.")
