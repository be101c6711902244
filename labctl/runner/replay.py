"""Replays a session: the same drivers and procedure, fed from the journal. Says what agreed."""

import traceback
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Literal

from drivers.errors import InstrumentError
from labctl.errors import LabctlError
from labctl.journal.events import Listener, ignore
from labctl.journal.replayer import (
    REPLAYED,
    JournalEnded,
    ObservesDifferently,
    Replayer,
    SpeaksDifferently,
)
from labctl.journal.tape import Stopped
from labctl.records import Records
from labctl.records.entries import Entry, Kind
from labctl.records.verify import verify
from labctl.results import Result
from labctl.runner.acquisition import Acquisition, roles_used
from labctl.runner.findings import compare
from labctl.runner.history import History, Segment
from labctl.runner.installation import installation
from labctl.settings.plugins import driver_names

Verdict = Literal["identical", "re-evaluated", "unchecked", "different"]

_FINDINGS = "the same figures and checks. Remarks and warnings are not compared"


@dataclass(frozen=True)
class Replay:
    """The result of replaying a session.

    `result` is computed afresh; an unfinished session has none. `difference` names the first
    reading or finding that differs, or how the code failed. `wire_difference` says why the readings
    could not be taken from the bytes again.
    """

    difference: str | None = None
    result: Result | None = None
    wire_difference: str | None = None
    notes: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        if self.difference:
            return "different"
        if self.wire_difference:
            return "re-evaluated" if self.result else "unchecked"
        return "identical"

    @property
    def identical(self) -> bool:
        return self.verdict == "identical"

    @property
    def agrees(self) -> bool:
        """Whether anything was compared, and nothing differed."""
        return self.verdict in ("identical", "re-evaluated")

    @property
    def statement(self) -> str:
        """The verdict, with what was checked, to follow the session's name."""
        lost = f"Its bytes could not be followed ({self.wire_difference})"
        match self.verdict:
            case "different":
                return f"does NOT replay identically: {self.difference}."
            case "unchecked":
                return f"is NOT checked. {lost}, and it has no result to compare."
            case "re-evaluated":
                return f"was evaluated again. {lost}, but its stored readings give {_FINDINGS}."
        if self.result is None:
            return "replays identically: its bytes give the same readings. It has no result yet."
        return f"replays identically: its bytes give the same readings, and those give {_FINDINGS}."


def replay(session: str, records: Records, listener: Listener = ignore) -> Replay:
    """Needs no instrument and no file but the database, and changes nothing."""
    stored = records.load(session)
    if problems := verify(records, stored.name):
        return Replay(problems[0])
    history = History.load(records, stored.name)
    is_at_home = all(segment.installation == installation() for _, segment in history.segments)
    wire_difference, notes = _missing_driver(history), []
    try:
        for (first, segment), after in zip_longest(history.segments, history.segments[1:]):
            last = after[0].number - 1 if after else stored.entries
            if not wire_difference:
                notes += _replay_segment(records, stored.name, first, segment, last, listener)
    except ObservesDifferently as difference:
        return Replay(str(difference))
    except SpeaksDifferently as difference:
        if is_at_home:
            return Replay(f"the very code that recorded it departs from its bytes ({difference})")
        wire_difference = str(difference)
    if stored.result is None:
        return Replay(None, None, wire_difference, tuple(notes))
    try:
        result = history.evaluate()
    except Exception as error:
        return Replay(f"the evaluation failed: {_described(error)}", None, wire_difference)
    found, more_notes = compare(stored.result, result, exactly=is_at_home)
    return Replay(found, result, wire_difference, (*notes, *more_notes))


def _missing_driver(history: History) -> str | None:
    """This PC may lack a plug-in. Without the procedure's, nothing can be checked: that raises."""
    procedure, _ = history.header.procedure_and_plan()
    settings = history.header.settings
    for role in roles_used(procedure, settings):
        if (driver := settings.instruments()[role].driver) not in driver_names():
            return f"this PC has no driver {driver!r}"
    return None


def _replay_segment(
    records: Records, session: str, first: Entry, segment: Segment, last: int, listener: Listener
) -> list[str]:
    """Raises where it differs from the recorded run or resume. Returns what is worth a note."""
    entries_of = partial(records.entries, session, first=first.number, last=last)
    tape = Replayer(entries_of(kinds=REPLAYED), listener, start=segment.start, start_s=first.time_s)
    acquisition = Acquisition(tape, History.load(records, session, before=first.number))
    ending: BaseException | None = None
    try:
        with acquisition:
            acquisition.carry_out()
    except (Exception, Stopped, JournalEnded, SpeaksDifferently) as error:
        # Stopping the pump after a failure may itself depart from the journal, and so hide it.
        ending = acquisition.failure or error

    endings = [*entries_of(kinds=(Kind.STOP, Kind.TRACEBACK, Kind.END))]
    was_complete = any(entry.channel == "complete" for entry in endings)
    notes = []
    if isinstance(ending, Stopped | InstrumentError | LabctlError):
        # Its words may have changed, or a kill may have come before they were stored.
        is_recorded = any(entry.data == str(ending).encode(errors="replace") for entry in endings)
        if not is_recorded and (was_complete or not tape.is_exhausted):
            raise ObservesDifferently(f"after entry {tape.last} it stops: {_described(ending)}")
    elif isinstance(ending, Exception):
        said = traceback.format_exception_only(ending)[-1].encode(errors="replace")
        if not (tape.is_exhausted and any(entry.data.endswith(said) for entry in endings)):
            raise ObservesDifferently(f"after entry {tape.last} the code failed: {ending!r}")
        notes.append(f"The code fails as it did in the recorded run: {ending!r}.")
    tape.expect_end()
    if isinstance(ending, JournalEnded) and was_complete:
        raise SpeaksDifferently(f"entry {tape.last}: the recorded run asked for no more")
    return notes


def _described(error: BaseException) -> str:
    is_worded = isinstance(error, Stopped | InstrumentError | LabctlError)
    return str(error).rstrip(".") if is_worded else repr(error)
