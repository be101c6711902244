"""Finds the sessions that a crash or a fault has left unfinished, and stops their pumps."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import lru_cache

from labctl.discovery.survey import surveying
from labctl.errors import BenchInUse, LabctlError
from labctl.records import Records, Session, schema
from labctl.records.entries import PUMP_ALARM
from labctl.runner.history import History
from labctl.runner.request import Request
from labctl.settings.bench_file import BenchSettings

_MOST_LOOKED_AT = 24
# After so many more sessions on its bench, nobody waits for one any longer.
_MOST_LATER = 5


@dataclass(frozen=True)
class Unfinished:
    """A session that waits to be resumed. `station` is where today's bench file has its bench."""

    session: Session
    station: str
    reason: str
    has_pump: bool
    alarm: str


@dataclass(frozen=True)
class _Facts:
    is_simulation: bool
    has_pump: bool
    last_began: datetime
    reason: str
    alarm: str


def find_unfinished(
    records: Records, benches: Mapping[str, BenchSettings], *, simulation: bool = False
) -> list[Unfinished]:
    """The sessions that wait on these benches: the simulations, or those on real ports.

    One waits until it is resumed, or its bench has gone on to other work. One that was stopped
    on purpose needs no reminder, unless its pump is in doubt. None waits in an archive, or on a
    server.
    """
    if records.database.is_read_only or records.database.path is None:
        return []
    stations, c = {each.name: station for station, each in benches.items()}, schema.sessions.c
    found = []
    for each in records.newest(
        c.status != "complete", c.bench.in_(stations), limit=_MOST_LOOKED_AT
    ):
        facts = _facts(records, each) if each.status != "running" else None
        if facts is None or facts.is_simulation != simulation:
            continue
        if (each.status == "interrupted" or facts.alarm) and not _is_overtaken(
            records, each, facts
        ):
            station = stations[each.bench]
            found.append(Unfinished(each, station, facts.reason, facts.has_pump, facts.alarm))
    return found


def stop_pump(request: Request) -> str:
    """Stop the pump of this request's bench. Returns the alarm, if it is not seen to stand.

    Raises `BenchInUse` if another labctl has the bench, and so sees to its pump.
    """
    if request.settings is None or request.settings.pump is None:
        return f"{PUMP_ALARM} The bench file no longer has this pump."
    if request.simulation:
        request = replace(request, simulation=replace(request.simulation, speed=None))
    try:
        with surveying(request) as survey:
            trouble = survey.look_at("pump").trouble  # Connecting to a pump stops it.
    except BenchInUse:
        raise
    except LabctlError as error:
        trouble = str(error)
    return trouble and f"{PUMP_ALARM} {trouble}"


def _is_overtaken(records: Records, session: Session, facts: _Facts) -> bool:
    """Whether its bench has been used since, and its pump too if it has one."""
    if session == records.last():
        return False
    newest = records.newest(schema.sessions.c.bench == session.bench, limit=_MOST_LATER)
    later = [each for each in newest if each.started > facts.last_began]
    return len(later) == _MOST_LATER or any(
        other.is_simulation == facts.is_simulation and (other.has_pump or not facts.has_pump)
        for other in filter(None, (_facts(records, each) for each in later))
    )


# A session's seal is part of the key, so one that was resumed is read afresh.
@lru_cache(2 * _MOST_LOOKED_AT)
def _facts(records: Records, session: Session) -> _Facts | None:
    """None for a damaged session, which cannot be resumed."""
    try:
        history = History.load(records, session.name)
    except LabctlError:
        return None
    return _Facts(
        is_simulation=history.header.scenario is not None,
        has_pump=history.setup is not None and history.setup.pump is not None,
        last_began=history.segments[-1][1].start,
        reason=history.why_unfinished,
        alarm=session.alarm,
    )
