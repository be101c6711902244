"""Identifies and reads a bench's instruments, for `check`, `monitor` and the console."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, cast

from drivers.errors import InstrumentError, NotAReading
from drivers.roles import Ambient, Balance, Gauge, Identity, Thermometer
from labctl.discovery.recorded_bench import RecordedBench
from labctl.discovery.recording import RecordingFile, load_recording
from labctl.errors import InputError
from labctl.framework.instruments import Instruments
from labctl.framework.plan import Plan
from labctl.framework.room import ROOM_ROLES
from labctl.framework.setup import Setup
from labctl.framework.steps import Outline
from labctl.journal.events import ignore
from labctl.journal.inbox import Inbox
from labctl.journal.recorder import Recorder, local_now
from labctl.journal.tape import Surroundings
from labctl.records import Records
from labctl.records.journal import Journal, NoJournal
from labctl.runner import acquisition
from labctl.runner.request import Request
from labctl.runner.run import make_header
from labctl.runner.standards import objections
from labctl.runner.surroundings import surroundings_for
from labctl.settings.bench_file import BenchSettings


@dataclass(frozen=True)
class Health:
    """The present state of one instrument: its values, its warnings, and its error if any."""

    role: str
    port: str
    identity: Identity | None = None
    reading: str = ""
    values: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    trouble: str = ""


@dataclass(frozen=True)
class Preview:
    setup: Setup
    outline: Outline
    objections: list[str]

    @property
    def seconds(self) -> float:
        return sum(step.seconds for step in self.outline.steps)


class Survey:
    """Reads each instrument separately, so that an error of one does not hide the others."""

    def __init__(
        self, instruments: Instruments, settings: BenchSettings, *, has_scenario: bool
    ) -> None:
        self.instruments = instruments
        self._tables = settings.instruments()
        self._identities: dict[str, Identity] = {}
        self._has_scenario = has_scenario

    @property
    def is_simulated(self) -> bool:
        return self._has_scenario or acquisition.says_simulated(self._identities)

    def look(self) -> list[Health]:
        return [self.look_at(role) for role in self._tables]

    def look_at(self, role: str) -> Health:
        port = self._tables[role].port
        try:
            if role not in self._identities:
                self._identities[role] = self.instruments.connect(role)
            return Health(role, port, self._identities[role], **self._read(role))
        except NotAReading as error:
            return Health(role, port, self._identities.get(role), trouble=str(error))
        except InstrumentError as error:
            self.instruments.disconnect(role)
            return Health(role, port, self._identities.pop(role, None), trouble=str(error))

    def preview(self, request: Request, records: Records) -> Preview:
        """What a run would need and take, or the `InputError` that would stop it.

        It speaks to no instrument, so it may be called while another thread looks.
        """
        header = make_header(request, records)
        procedure, plan = header.procedure_and_plan()
        roles, known = acquisition.roles_used(procedure, header.settings), dict(self._identities)
        if missing := [role for role in roles if role not in (*known, *ROOM_ROLES)]:
            raise InputError(f"This needs the {missing[0]} instrument, which has not answered yet.")
        identities = {role: known[role] for role in roles if role in known}
        setup = acquisition.setup_of(self.instruments, header, identities)
        outline = procedure.outline(plan, setup)
        return Preview(setup, outline, list(objections(setup, outline, local_now().date())))

    def _read(self, role: str) -> dict[str, Any]:
        driver = self.instruments.drivers[role]
        if role == "gauge":
            gauge = cast(Gauge, driver)
            reading = gauge.read()
            tips = f" in {reading.values['tips']:.0f} tips" if gauge.facts.mm_per_tip else ""
            return {
                "reading": f"{gauge.facts.level_name} {reading.level_mm:.3f} mm{tips}",
                "values": {"level_mm": reading.level_mm, **reading.values},
                "warnings": reading.warnings,
            }
        if role == "pump":
            is_running = self.instruments.pump.is_running()
            return {"reading": "running" if is_running else "standing still"}
        if role == "balance":
            balance = cast(Balance, driver)
            grams = balance.read_moving()
            interval_g = getattr(balance, "last_resolution_g", balance.facts.resolution_g)
            decimals = max(0, math.ceil(round(-math.log10(interval_g), 6)))
            return {"reading": f"{grams:.{decimals}f} g", "values": {"mass_g": grams}}
        if role == "water":
            values = {"water_c": cast(Thermometer, driver).read()}
        else:
            climate = vars(cast(Ambient, driver).read())
            values = {name: value for name, value in climate.items() if value is not None}
        words = (f"{value:.2f} {_UNITS[name]}" for name, value in values.items())
        return {"reading": ", ".join(words), "values": values}


_UNITS = {
    "water_c": "°C",
    "temperature_c": "°C",
    "humidity_percent": "%",
    "pressure_hpa": "hPa",
}


@contextmanager
def surveying(
    request: Request, inbox: Inbox | None = None, recording: RecordingFile | None = None
) -> Iterator[Survey]:
    """Hold the request's bench; its procedure and plan do not matter."""
    bare = Request(request.procedure, Plan(), request.settings, simulation=request.simulation)
    with Records(None) as nowhere:
        header = make_header(bare, nowhere)
    speed = request.simulation.speed if request.simulation else None
    inbox, start = inbox or Inbox(), local_now()
    settings, is_simulated = header.settings, header.scenario is not None
    if recording:
        recording.begin(start, settings, is_simulated=is_simulated)
    with (
        surroundings_for(header, inbox, start, speed=speed) as outside,
        _instruments(settings, outside, start, inbox, recording or NoJournal()) as instruments,
    ):
        yield Survey(instruments, settings, has_scenario=is_simulated)


@contextmanager
def replaying(path: Path) -> Iterator[Survey]:
    """The bench of a recording, with today's drivers. No port is opened."""
    recording = load_recording(path)
    settings, outside = recording.settings, RecordedBench(recording)
    with _instruments(settings, outside, recording.start, Inbox(), NoJournal()) as instruments:
        yield Survey(instruments, settings, has_scenario=recording.is_simulated)


def _instruments(
    settings: BenchSettings, outside: Surroundings, start: datetime, inbox: Inbox, journal: Journal
) -> AbstractContextManager[Instruments]:
    tape = Recorder(journal, outside, inbox, ignore, start=start, start_s=0, watched=False)
    return closing(Instruments(tape, settings, settings.instruments()))
