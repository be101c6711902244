"""Carries out one segment of a session (a run or a resume), from connecting to its last entry."""

import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Self

from drivers.errors import InstrumentError
from labctl import __version__
from labctl.errors import InputError, LabctlError, UnfitEquipment, why_not_utf_8
from labctl.framework.setup import LONGEST_TEXT, Setup
from labctl.journal.arbiter import StationPorts
from labctl.journal.events import Ended, Event, Listener, PumpChanged, Started, Warned
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Prompt
from labctl.journal.recorder import Recorder
from labctl.journal.tape import Stopped, Surroundings
from labctl.pc.awake import keeping_awake
from labctl.records import Records
from labctl.records.entries import Kind, encode
from labctl.records.journal import Journal
from labctl.records.verify import verify
from labctl.runner.acquisition import Acquisition
from labctl.runner.forecast import forecast
from labctl.runner.history import Admission, Header, History, Segment
from labctl.runner.installation import installation
from labctl.runner.standards import lacks_register, objections
from labctl.runner.stop_requests import heeding_stop_requests
from labctl.runner.surroundings import durable_addresses
from labctl.settings.bench_file import BenchSettings

_NO_REGISTER = (
    "This database has no equipment register, so the ids in the bench file bring no certificates. "
    "See: labctl equipment import"
)
_MAY_SLEEP = (
    "This PC could not be told to stay awake. If it sleeps when nobody uses it, turn that off in "
    "its power settings."
)
# Several Monte Carlo runs at once would leave the stations still at work little time.
_EVALUATING = threading.Lock()


@dataclass
class LiveSegment:
    """A run or a resume that is being carried out and recorded.

    `reason` is why it may go ahead with unfit equipment. The caller claims the session.
    """

    records: Records
    journal: Journal
    history: History
    start: datetime
    start_s: float
    reason: str
    tape: Recorder = field(init=False)
    was_stopped_on_request: bool = field(default=False, init=False)

    @classmethod
    def first(cls, records: Records, name: str, header: Header, now: datetime, reason: str) -> Self:
        _require_printable(dict(header.job) | {"reason": reason})
        try:
            stored = header.model_dump_json().encode()
        except ValueError as error:
            raise InputError(
                "The bench file lies in a folder whose name is not UTF-8. Rename that folder."
            ) from error
        journal = Journal(records.database, name)
        journal.append(0.0, Kind.HEADER, "", stored)
        return cls(records, journal, History(header), now, 0.0, reason)

    @classmethod
    def next(
        cls, records: Records, name: str, ports: BenchSettings | None, now: datetime, reason: str
    ) -> Self:
        """Of `ports`, only the port names are used."""
        _require_printable({"reason": reason})
        stored = records.load(name)
        if stored.status == "complete":
            raise InputError(f"Session {name} is complete already. See: labctl show {name}")
        if problems := verify(records, name):
            raise InputError(f"A damaged session cannot be resumed: {problems[0]}.")
        history = History.load(records, name)
        if ports:
            addresses = {role: table.port for role, table in ports.instruments().items()}
            update = {"addresses": addresses | durable_addresses(ports)}
            history.header = history.header.model_copy(update=update)
        last = next(records.entries(name, first=stored.entries))
        # Simulated time runs ahead of the clock, and no session's time may go back.
        ended = history.time_of(last)
        start = max(now, ended + timedelta(seconds=1))
        start_s = last.time_s + (start - ended).total_seconds()
        return cls(records, Journal(records.database, name, last), history, start, start_s, reason)

    def earlier_prompts(self) -> Iterator[Prompt]:
        """From these a simulation puts its bench back as the break left it."""
        if self.history.segments:
            for entry in self.records.entries(self.journal.session, kinds=[Kind.PROMPT]):
                yield Prompt.model_validate_json(entry.data)

    def carry_out(
        self,
        outside: Surroundings,
        inbox: Inbox,
        listener: Listener,
        *,
        speed: float | None,
        station_ports: StationPorts,
        overhears: Callable[[Event], None],
    ) -> Ended:
        """Raises only if it could not begin, and has stored nothing."""
        segment = Segment(start=self.start, version=__version__, installation=installation())
        self.journal.append(self.start_s, Kind.SEGMENT, "", segment.model_dump_json().encode())
        is_real = self.history.header.scenario is None
        self.tape = Recorder(
            self.journal,
            outside,
            inbox,
            listener,
            start=self.start,
            start_s=self.start_s,
            watched=is_real or speed is not None,
            station_ports=station_ports,
            overhears=overhears,
        )
        with (
            closing(self.journal),
            keeping_awake() if is_real else nullcontext(True) as stays_awake,
            heeding_stop_requests(self.records, self.journal.session, inbox),
        ):
            return self.tape.end(*self._acquire_and_evaluate(stays_awake))

    def _acquire_and_evaluate(self, stays_awake: bool) -> tuple[str, str]:
        """Returns the status and its reason; raises only while nothing has been stored."""
        try:
            with Acquisition(self.tape, self.history) as acquisition:
                self._admit(acquisition)
                if not stays_awake:
                    # For the operator only: it says nothing about the calibration.
                    self.tape.publish(Warned(_MAY_SLEEP))
                acquisition.carry_out()
            self.tape.commit()
            with _EVALUATING:
                result = History.load(self.records, self.journal.session).evaluate()
            self.tape.remark(Kind.RESULT, result.model_dump_json().encode())
        except (Stopped, InstrumentError, LabctlError) as error:
            self.was_stopped_on_request = isinstance(error, Stopped) and error.is_requested
            if self.tape.is_storing:
                return (error.status if isinstance(error, Stopped) else "interrupted"), str(error)
            if isinstance(error, LabctlError):
                raise
            raise InputError(str(error)) from error
        except Exception as error:
            if not self.tape.is_storing:
                raise
            self.tape.remark(Kind.TRACEBACK, traceback.format_exc().encode(errors="replace"))
            return "interrupted", f"A fault in the software, noted in the journal: {error!r}."
        return "complete", ""

    def _admit(self, acquisition: Acquisition) -> None:
        setup, outline = acquisition.setup, acquisition.outline
        against = tuple(objections(setup, outline, self.start.date()))
        reason = self.reason.strip() or self.history.reason_given_for(against)
        if against and not reason:
            raise UnfitEquipment(against)
        if self.history.setup is None:
            self.tape.remark(Kind.LABEL, self._label(setup))
            self.tape.remark(Kind.SETUP, setup.model_dump_json().encode())
        admission = Admission(
            weights=tuple(weight.marking for weight in outline.weights),
            objections=against,
            reason=reason if against else "",
        )
        self.tape.remark(Kind.ADMISSION, admission.model_dump_json().encode())
        self.tape.begin_storing()
        title, bench = acquisition.procedure.title, setup.settings.name
        ahead = forecast(outline, self.history.finished)
        self.tape.publish(Started(self.journal.session, title, setup.simulated, ahead, bench))
        if setup.pump:
            self.tape.publish(PumpChanged(False))
        if lacks_register(setup):
            self.tape.remark(Kind.WARNING, _NO_REGISTER.encode())
            self.tape.publish(Warned(_NO_REGISTER, False))

    def _label(self, setup: Setup) -> bytes:
        header = self.history.header
        return encode(
            {
                "procedure": header.procedure,
                "simulated": setup.simulated,
                "started": self.start.isoformat(),
                "bench": header.settings.name,
                "gauge_model": setup.gauge.model,
                "gauge_serial": setup.identities["gauge"].serial,
                "customer": header.job.customer,
                "operator": header.job.operator,
            }
        )


def _require_printable(given: Mapping[str, object]) -> None:
    """Refuse now what a certificate would refuse only when the work is done."""
    for key, text in given.items():
        if not isinstance(text, str):
            continue
        what = f"The text for the {key.replace('_', ' ')}"
        if (length := len(text.strip())) > LONGEST_TEXT:
            raise InputError(
                f"{what} has {length} characters, and a certificate takes {LONGEST_TEXT}. "
                "Shorten it."
            )
        if refusal := why_not_utf_8(text):
            raise InputError(f"{what}: {refusal}")
