"""Collects the data that a certificate takes from one session, of any procedure."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from labctl.certificates.content.annex import StatedBudget, stated_budgets
from labctl.certificates.content.capability import CmcLimits
from labctl.certificates.content.conformity import Conformity, judge
from labctl.certificates.particulars import Tolerance
from labctl.errors import InputError
from labctl.framework.conditions import Conditions
from labctl.framework.observations import Evidence, Room, key_of
from labctl.framework.plan import STORED, Plan
from labctl.framework.setup import Setup
from labctl.records import Session
from labctl.results import Result, Table
from labctl.runner.history import History
from labctl.settings.bench_file import Laboratory

Stage = Literal["", "before adjustment", "after adjustment"]


@dataclass(frozen=True)
class Calibration:
    """One session's data, as a certificate uses it.

    `result` is as it may be stated, with CMCs applied; None for an unfinished session.
    """

    session: str
    seal: str
    entries: int
    stage: Stage
    history: History
    setup: Setup
    cmc_limits: CmcLimits
    result: Result | None
    conformity: Conformity | None

    @property
    def days(self) -> tuple[datetime.date, datetime.date]:
        first, last = self.history.segments[0][1].start, self.history.segments[-1][1].start
        return first.date(), (self.history.ended or last).date()

    @property
    def versions(self) -> list[str]:
        return list(dict.fromkeys(segment.version for _, segment in self.history.segments))

    @cached_property
    def conditions(self) -> Conditions:
        readings = (entry for entry in self.history.readings if entry.channel == key_of(Room))
        samples = [Room.model_validate(entry.json()["values"]) for entry in readings]
        room = self.history.header.plan.get("room", {})
        plan = Plan.model_validate({"room": room}, context=STORED)
        return Conditions.of(Evidence(self.setup, samples, self.history.header.seed), plan)

    @property
    def tables(self) -> list[Table]:
        tables = self.result.tables if self.result else ()
        return [table for table in tables if table.on_certificate and table.rows]

    @property
    def statements(self) -> list[str]:
        """Without the room's, which has a section of its own."""
        statements = self.result.statements if self.result else ()
        return [statement for statement in statements if statement != self.conditions.statement]

    @cached_property
    def budgets(self) -> list[StatedBudget]:
        return stated_budgets(self.result, self.cmc_limits) if self.result else []

    def titled(self, title: str) -> str:
        return f"{title} {self.stage}".rstrip()


def calibration_of(
    session: Session,
    history: History,
    stage: Stage,
    laboratory: Laboratory,
    tolerance: Tolerance | None,
) -> Calibration:
    if history.setup is None or not history.segments:
        raise InputError(f"Session {session.name} is damaged. Run: labctl verify {session.name}")
    cmc_limits = CmcLimits([cmc for cmc in laboratory.cmc if cmc.procedure == session.procedure])
    result = cmc_limits.apply(session.result) if session.result else None
    return Calibration(
        session=session.name,
        seal=session.seal,
        entries=session.entries,
        stage=stage,
        history=history,
        setup=history.setup,
        cmc_limits=cmc_limits,
        result=result,
        conformity=judge(result, tolerance) if result and tolerance else None,
    )
