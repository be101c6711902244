"""Reads a session's history from its journal: how it was set up, and how far it got."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from pydantic import AwareDatetime, JsonValue

from labctl.errors import InputError
from labctl.framework.observations import Evidence, Observation
from labctl.framework.plan import STORED
from labctl.framework.procedure import Procedure, find_procedure
from labctl.framework.setup import Job, Setup
from labctl.frozen import Frozen
from labctl.metrology.equipment import Equipment
from labctl.records import Records
from labctl.records.entries import Entry, Kind
from labctl.records.rows import entries_of_step
from labctl.reports.times import duration
from labctl.results import Result
from labctl.settings.bench_file import BenchSettings


class Header(Frozen):
    """A journal's first entry. The plan has every default written out.

    `scenario` is there to resume a simulated run, and is never given to an evaluation.
    `addresses` finds each role's adapter again under another port name.
    """

    procedure: str
    plan: dict[str, JsonValue]
    settings: BenchSettings
    equipment: Equipment
    job: Job
    seed: int
    scenario: dict[str, JsonValue] | None = None
    addresses: dict[str, str] = {}
    edition: int = 1
    station: str = ""

    def procedure_and_plan(self) -> tuple[Procedure[Any], Any]:
        procedure = find_procedure(self.procedure)
        return procedure, procedure.plan.model_validate(self.plan, context=STORED)


class Segment(Frozen):
    """The start of a run or of a resume. `installation` tells one build from any other."""

    start: AwareDatetime
    version: str
    installation: str


class Admission(Frozen):
    """The markings of the weights to be used; what spoke against starting, and the answer to it."""

    weights: tuple[str, ...]
    objections: tuple[str, ...] = ()
    reason: str = ""


@dataclass(frozen=True)
class Break:
    """A resume, or a recovery that the run made by itself."""

    time: datetime
    reason: str


def gap_in_words(seconds: float) -> str:
    return f"The PC slept or stalled for about {duration(seconds)}."


_KINDS = (
    Kind.HEADER,
    Kind.SEGMENT,
    Kind.SETUP,
    Kind.ADMISSION,
    Kind.OBSERVATION,
    Kind.DONE,
    Kind.GAP,
    Kind.RECOVERY,
    Kind.WARNING,
    Kind.END,
)


@dataclass
class History:
    """A session's set-up and progress, as read from its journal.

    `readings` are the observation entries that count: none from an abandoned step. `gaps_s` are the
    lengths of the PC's sleeps and stalls.
    """

    header: Header
    setup: Setup | None = None
    segments: list[tuple[Entry, Segment]] = field(default_factory=list)
    admissions: list[Admission] = field(default_factory=list)
    finished: list[str] = field(default_factory=list)
    readings: list[Entry] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    gaps_s: list[float] = field(default_factory=list)
    ended: datetime | None = None
    reason_for_ending: str = ""
    _in_step: list[Entry] = field(default_factory=list)

    @classmethod
    def load(cls, records: Records, session: str, *, before: int | None = None) -> "History":
        entries = records.entries(session, kinds=_KINDS, last=before - 1 if before else None)
        try:
            history = cls(Header.model_validate_json(next(entries).data))
            for entry in entries:
                history._absorb(entry)
        except (StopIteration, TypeError, ValueError, LookupError) as error:
            raise InputError(
                f"The journal of session {session} is damaged, or from a newer release of labctl. "
                f"Run: labctl verify {session}"
            ) from error
        history.readings.sort()
        return history

    @property
    def why_unfinished(self) -> str:
        return self.reason_for_ending or "The program or the computer stopped."

    def observations(self, procedure: Procedure[Any]) -> list[Observation]:
        return list(_observations(self.readings, procedure.observations_by_name))

    def evaluate(self) -> Result:
        """Evaluate the stored readings, so that a run and its replay start from the same bits."""
        assert self.setup is not None
        procedure, plan = self.header.procedure_and_plan()
        evidence = Evidence(self.setup, self.observations(procedure), self.header.seed)
        result = procedure.evaluate(evidence, plan)
        gaps = (f"{gap_in_words(s)} Any unfinished step was done again." for s in self.gaps_s)
        return result.model_copy(update={"warnings": (*result.warnings, *gaps)})

    def reason_given_for(self, objections: Iterable[str]) -> str:
        """A reason holds for a resume, but not against a new objection."""
        last = self.admissions[-1] if self.admissions else Admission(weights=())
        return last.reason if set(objections) <= set(last.objections) else ""

    def time_of(self, entry: Entry) -> datetime:
        first, segment = next(s for s in reversed(self.segments) if s[0].number <= entry.number)
        return segment.start + timedelta(seconds=entry.time_s - first.time_s)

    def _absorb(self, entry: Entry) -> None:
        match entry.kind:
            case Kind.SEGMENT:
                self._begin(entry, Segment.model_validate_json(entry.data))
            case Kind.SETUP:
                self.setup = Setup.model_validate_json(entry.data)
            case Kind.ADMISSION:
                self.admissions.append(Admission.model_validate_json(entry.data))
            case Kind.OBSERVATION:
                (self._in_step if entry.json()["step"] else self.readings).append(entry)
            case Kind.DONE:
                step = entries_of_step(entry)
                self.finished.append(entry.channel)
                self.readings += [reading for reading in self._in_step if reading.number in step]
                self._in_step = []
            case Kind.GAP:
                self.gaps_s.append(float(entry.json()))
            case Kind.RECOVERY:
                self.breaks.append(Break(self.time_of(entry), entry.data.decode()))
            case Kind.WARNING:
                self.warnings.append(entry.data.decode())
            case Kind.END:
                self.ended, self.reason_for_ending = self.time_of(entry), entry.data.decode()

    def _begin(self, entry: Entry, segment: Segment) -> None:
        if self.segments:
            self.breaks.append(Break(segment.start, self.why_unfinished))
        self.segments.append((entry, segment))
        self.ended, self.reason_for_ending = None, ""


def _observations(
    entries: Iterable[Entry], by_name: dict[str, type[Observation]]
) -> Iterable[Observation]:
    for entry in entries:
        if entry.channel not in by_name:
            raise InputError(f"The procedure does not list its observation {entry.channel!r}.")
        place = {"entry": entry.number, "time_s": entry.time_s}
        yield by_name[entry.channel].model_validate(entry.json()["values"] | place)
