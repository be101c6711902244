"""Finds the sessions and certificates that used a piece of equipment."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass

from labctl.certificates.store import resting_on
from labctl.metrology.equipment import CalibratedInstrument, Weight
from labctl.records import Records, Session
from labctl.reports.listings import plain_table
from labctl.results import Cell, Table
from labctl.runner.history import History


@dataclass(frozen=True)
class Use:
    """One session's use of a piece of equipment.

    `calibration` is the number of the item's own certificate that the session applied.
    """

    session: Session
    calibration: str | None
    certificates: tuple[str, ...]


def uses(
    records: Records,
    name: str,
    first: datetime.date = datetime.date.min,
    last: datetime.date = datetime.date.max,
) -> list[Use]:
    """The sessions that ran on any day from `first` to `last`, by their own snapshots."""
    found = []
    for session in records.sessions():
        if session.started.date() > last:
            continue
        history = History.load(records, session.name)
        ended = history.ended or history.segments[-1][1].start
        used = next((each for each in _standards(history) if each.id == name), None)
        if used and ended.date() >= first:
            numbers = (c.number for c in resting_on(records, [session.name]))
            applied = used.certificate.number if used.certificate else None
            found.append(Use(session, applied, tuple(numbers)))
    return found


def uses_table(found: Iterable[Use]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "date": use.session.started.date().isoformat(),
            "session": use.session.name,
            "status": use.session.status,
            "simulated": use.session.simulated,
            "gauge": use.session.gauge_serial,
            "customer": use.session.customer,
            "applied": use.calibration,
            "certificates": ", ".join(use.certificates) or None,
        }
        for use in found
    ]
    return plain_table("uses", "", rows)


def _standards(history: History) -> list[Weight | CalibratedInstrument]:
    """What the session used, of all that its bench had."""
    if history.setup is None:
        return []
    equipment, connected = history.setup.equipment, history.setup.identities
    markings = {marking for admission in history.admissions for marking in admission.weights}
    return [
        *(weight for weight in equipment.weights if weight.marking in markings),
        *(instrument for role, instrument in equipment.instruments.items() if role in connected),
    ]
