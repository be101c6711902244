"""Running and resuming several sessions at once. Each is named BATCH-STATION, and stands alone."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace

from labctl.errors import InputError, UnfitEquipment
from labctl.journal.inbox import Inbox
from labctl.journal.recorder import local_now
from labctl.records import Records
from labctl.records.journal import require_fit_for_a_run
from labctl.runner.crew import NOT_STARTED, Batch, BatchListener, Crew, Outcome
from labctl.runner.forecast import outline_as_configured
from labctl.runner.history import Header
from labctl.runner.request import Request
from labctl.runner.run import make_header, new_name
from labctl.runner.segment import LiveSegment
from labctl.runner.standards import objections
from labctl.settings.bench_file import BenchSettings
from labctl.settings.plugins import find_driver
from labctl.settings.shared_ports import shared_ports
from labctl.simulation.stations import SimulatedStations

MOST_STATIONS = 8


def run_batch(
    requests: Mapping[str, Request],
    records: Records,
    inbox: Inbox,
    listener: BatchListener,
    *,
    on_simulation: Callable[[SimulatedStations], None] | None = None,
) -> Batch:
    """`inbox` takes Stop for all stations, and the answers to the queue's prompts.

    Whatever the files alone show to be wrong raises `InputError` before anything moves.
    """
    require_fit_for_a_run(records.database)
    headers = preflight(requests, records)
    start = local_now()
    name, simulation = new_name(start), next(iter(requests.values())).simulation
    with ExitStack() as claims:
        segments = {}
        for station, header in headers.items():
            claims.enter_context(records.claim(session := f"{name}-{station}"))
            reason = requests[station].reason
            segments[station] = LiveSegment.first(records, session, header, start, reason)
        crew = Crew(segments, inbox, listener, simulation.speed if simulation else None)
        return crew.carry_out(
            Batch(name, dict.fromkeys(segments, Outcome(None, NOT_STARTED))), on_simulation
        )


def resume_batch(
    name: str,
    records: Records,
    inbox: Inbox,
    listener: BatchListener,
    *,
    speed: float | None = None,
    reason: str = "",
    ports: Mapping[str, BenchSettings] | None = None,
    on_simulation: Callable[[SimulatedStations], None] | None = None,
) -> Batch:
    """Carry on with every unfinished session. Of `ports`, only the port names are used."""
    require_fit_for_a_run(records.database)
    batch = Batch.stored(records.batch(name))
    with ExitStack() as claims:
        segments = {}
        for station, outcome in batch.outcomes.items():
            if (session := outcome.session) and outcome.status != "complete":
                if ports and station not in ports:
                    raise InputError(
                        f"The bench file has no station {station}, which is unfinished."
                    )
                claims.enter_context(records.claim(session))
                own = (ports or {}).get(station)
                segments[station] = LiveSegment.next(records, session, own, local_now(), reason)
        if not segments:
            raise InputError(f"Batch {batch.name} is complete. See: labctl show {batch.name}")
        start = max(segment.start for segment in segments.values())
        for segment in segments.values():
            segment.start_s += (start - segment.start).total_seconds()
            segment.start = start
        Crew(segments, inbox, listener, speed).carry_out(batch, on_simulation)
    return replace(batch, bench_s=Batch.stored(records.batch(name)).bench_s)


def preflight(requests: Mapping[str, Request], records: Records) -> dict[str, Header]:
    """Each station's header, if the stations can run together. No instrument is asked."""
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
