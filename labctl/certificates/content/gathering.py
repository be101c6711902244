"""Gathers a certificate's content once, for both the PDF and the DCC."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass

from drivers.roles import Identity
from labctl.certificates.content.calibration import Calibration, Stage, calibration_of
from labctl.certificates.particulars import Particulars
from labctl.certificates.text import Verbatim
from labctl.errors import InputError
from labctl.files import validate
from labctl.records import Records, Session
from labctl.results import Check
from labctl.runner.history import History
from labctl.settings.bench_file import Laboratory

_FROM_THE_JOB = ("customer", "customer_address", "item", "order")
# What the drivers call a gauge whose model the bench file does not give.
_KINDS_OF_GAUGE = ("tipping bucket", "totalising gauge", "weighing gauge")


@dataclass(frozen=True)
class Amendment:
    """Which certificate an amended one replaces, and why.

    `changes` names what differs from the certificate that is replaced.
    """

    replaces: str
    issued: datetime.date
    reason: str
    changes: tuple[str, ...]


@dataclass(frozen=True)
class Content:
    """Everything that a certificate states.

    A draft has no `number`. The last of `calibrations` is the one that is certified. `key_holder`
    is named by the key that signs the files, if one does.
    """

    particulars: Particulars
    calibrations: tuple[Calibration, ...]
    made: datetime.datetime
    number: str = ""
    issued_by: str = ""
    amendment: Amendment | None = None
    missing: tuple[str, ...] = ()
    key_holder: str = ""

    @property
    def main(self) -> Calibration:
        return self.calibrations[-1]

    @property
    def laboratory(self) -> Laboratory:
        return self.particulars.laboratory or Laboratory()

    @property
    def gauge(self) -> Identity:
        return self.main.setup.identities["gauge"]

    @property
    def model(self) -> str:
        model = self.main.setup.gauge.model
        return model if model.lower() in _KINDS_OF_GAUGE else Verbatim(model)

    @property
    def simulated(self) -> bool:
        return self.main.setup.simulated

    @property
    def title(self) -> str:
        return self.main.result.title if self.main.result else "Unfinished calibration"

    @property
    def failed_checks(self) -> list[Check]:
        results = filter(None, (each.result for each in self.calibrations))
        return [check for result in results for check in result.failed_checks]

    @property
    def identifier(self) -> str:
        return self.number or f"DRAFT-{self.main.session}"

    @property
    def days(self) -> tuple[datetime.date, datetime.date]:
        return self.calibrations[0].days[0], self.main.days[1]

    @property
    def operators(self) -> str:
        names = (each.history.header.job.operator.strip() for each in self.calibrations)
        return ", ".join(dict.fromkeys(filter(None, names)))


def gather(
    records: Records, session: Session, given: Particulars, now: datetime.datetime
) -> Content:
    """The session's content, with its job and laboratory wherever `given` leaves a gap."""
    history = History.load(records, session.name)
    job = history.header.job
    laboratory = given.laboratory or history.header.settings.laboratory
    before = records.load_single(given.before) if given.before else None
    filled = {name: getattr(given, name) or getattr(job, name) for name in _FROM_THE_JOB}
    filled |= {"laboratory": laboratory, "before": before.name if before else ""}
    particulars = validate(dict(given) | filled, Particulars, f"Session {session.name}")

    stages: list[tuple[Session, History, Stage]] = []
    if before:
        if unfit := next(_unfit_as_before(before, session), None):
            raise InputError(f"Session {before.name} cannot be the one before adjustment: {unfit}.")
        stages.append((before, History.load(records, before.name), "before adjustment"))
    stages.append((session, history, "after adjustment" if before or job.adjusted else ""))
    calibrations = tuple(calibration_of(*stage, laboratory, given.tolerance) for stage in stages)
    content = Content(particulars, calibrations, now)
    if given.received and given.received > content.days[0]:
        raise InputError(
            f"The gauge cannot have been received on {given.received}: its calibration began on "
            f"{content.days[0]}."
        )
    return content


def _unfit_as_before(before: Session, after: Session) -> Iterator[str]:
    if before.name == after.name:
        yield "it is the session being certified"
    if before.procedure != after.procedure:
        yield f"its procedure is {before.procedure}, not {after.procedure}"
    if not is_same_gauge(before, after):
        yield f"it is of another gauge ({before.gauge_model}, serial number {before.gauge_serial})"
    if before.simulated != after.simulated:
        yield "one of the two is simulated, and the other is not"
    if before.started > after.started:
        yield f"it began after session {after.name}"


def is_same_gauge(one: Session, other: Session) -> bool:
    return (one.gauge_model, one.gauge_serial) == (other.gauge_model, other.gauge_serial)
