"""Control charts: each standard's checks over the sessions, and any drift towards its limit."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from statistics import fmean, linear_regression, pvariance

from labctl.metrology.weights import mass_text
from labctl.records import Records, Session, schema
from labctl.register.store import items
from labctl.results import Column, Control, Figure, Series, Table
from labctl.uncertainty import coverage_factor

SESSIONS_CHARTED = 500
# Shewhart's warning limit, at two of the three standard deviations of the action limit.
_WARNING = 2 / 3
_FEWEST_FOR_TREND, _MOST_FOR_TREND = 5, 20
_CHECKS_AHEAD = 10
_SURE = 0.99


@dataclass(frozen=True)
class ControlChart:
    """The checks of one standard at one load, oldest first.

    Only those from `since` on are judged.
    """

    id: str
    nominal_g: float
    simulated: bool
    checks: Sequence[tuple[Session, Control]]
    since: date = date.min

    @property
    def title(self) -> str:
        return f"{self.id} at {mass_text(self.nominal_g)}{' (SIMULATED)' * self.simulated}"

    @property
    def warning(self) -> str | None:
        shares = [
            control.deviation_g / control.limit_g
            for session, control in self.checks[-_MOST_FOR_TREND:]
            if session.started.date() >= self.since
        ]
        found = _verdict(shares) if shares else ""
        return f"{self.title} {found}. Clean it, or have it calibrated." if found else None

    @property
    def table(self) -> Table:
        columns = (
            Column(key="date", heading="Date"),
            Column(key="session", heading="Session"),
            Column(key="deviation_g", heading="Deviation", unit="g", uncertainty="limit_g"),
            Column(key="limit_g", heading="Limit", unit="g", uncertainty="limit_g"),
        )
        rows = tuple(
            {"date": f"{session.started:%Y-%m-%d}", "session": session.name}
            | control.model_dump(include={"deviation_g", "limit_g"})
            for session, control in self.checks
        )
        return Table(key="control", title=self.title, columns=columns, rows=rows)

    @property
    def figure(self) -> Figure:
        numbers = tuple(range(1, len(self.checks) + 1))
        # Each check has its own limit, drawn as a step around it.
        edges = tuple(number + side for number in numbers for side in (-0.5, 0.5))
        limits = [control.limit_g for _, control in self.checks for _ in range(2)]
        lines = (
            Series(label=label, kind="limit", x=edges, y=tuple(sign * share * g for g in limits))
            for label, share in (("Action limit", 1.0), ("Warning limit", _WARNING))
            for sign in (1, -1)
        )
        deviations = tuple(control.deviation_g for _, control in self.checks)
        first, last = (self.checks[end][0].started for end in (0, -1))
        return Figure(
            key=f"{self.nominal_g:g}g{'-simulated' * self.simulated}",
            title=f"Control chart of {self.title}",
            x_label=f"Check, from {first:%Y-%m-%d} to {last:%Y-%m-%d}",
            y_label="Deviation from the certificate / g",
            series=(Series(label="Deviation", kind="points", x=numbers, y=deviations), *lines),
        )


def control_charts(records: Records) -> list[ControlChart]:
    """A standard's latest calibration gives it a fresh start."""
    calibrated = {
        item.id: max(each.date for each in item.calibrations)
        for item in items(records)
        if item.calibrations
    }
    groups: dict[tuple[str, float, bool], list[tuple[Session, Control]]] = defaultdict(list)
    is_complete = schema.sessions.c.status == "complete"
    for session in reversed(records.newest(is_complete, limit=SESSIONS_CHARTED)):
        # A copy, so that the sessions do not keep their whole results in memory.
        result = replace(session).result
        for control in result.controls if result else ():
            groups[control.id, control.nominal_g, session.simulated].append((session, control))
    return [
        ControlChart(*key, checks, calibrated.get(key[0], date.min))
        for key, checks in sorted(groups.items())
    ]


def _verdict(shares: Sequence[float]) -> str:
    """`shares` are the deviations over their limits."""
    if abs(shares[-1]) > 1:
        return "was outside its limit at its last check"
    if any(sum(sign * share > _WARNING for share in shares[-3:]) >= 2 for sign in (1, -1)):
        return "was beyond its warning limit at two of its last three checks"
    if (count := len(shares)) < _FEWEST_FOR_TREND:
        return ""
    slope, start = linear_regression(range(count), shares)
    squares = fmean((share - start - slope * n) ** 2 for n, share in enumerate(shares))
    u_slope = math.sqrt(squares / (count - 2) / pvariance(range(count)))
    if abs(slope) <= coverage_factor(count - 2, _SURE) * u_slope:
        return ""
    checks_left = (math.copysign(1, slope) - start) / slope - (count - 1)
    if checks_left > _CHECKS_AHEAD:
        return ""
    return f"is drifting, and at this rate passes its limit within {_CHECKS_AHEAD} more checks"
