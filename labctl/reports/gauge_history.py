"""Presents one gauge's calibrations over the years, as a table and plots."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from labctl.errors import InputError
from labctl.records import Records, Session, schema
from labctl.records.searching import holds
from labctl.reports.tables import cell_text, heading
from labctl.results import Cell, Column, Figure, Result, Series, Table

_MOST_CURVES = 6
_SECONDS_A_YEAR = 365.25 * 86400


@dataclass(frozen=True)
class GaugeHistory:
    """One gauge's results from one procedure.

    `figure` has the latest curves, `trend` one point through time.
    """

    procedure: str
    simulated: bool
    sessions: Sequence[Session]
    table: Table
    figure: Figure
    trend: Figure


class _Columns(NamedTuple):
    place: Column
    judged: Column
    expanded: Column | None

    @classmethod
    def of(cls, result: Result) -> "_Columns":
        columns = {column.key: column for column in result.tables[0].columns}
        judged = columns[result.judged]
        return cls(result.tables[0].columns[0], judged, columns.get(judged.uncertainty or ""))


def gauge_history(records: Records, serial: str) -> list[GaugeHistory]:
    """Simulated and real calibrations are never put together."""
    groups: dict[tuple[str, bool, str], list[tuple[Session, Result]]] = defaultdict(list)
    for session in reversed(records.newest(holds(schema.sessions.c.gauge_serial, serial.strip()))):
        if session.gauge_serial.casefold() == serial.strip().casefold() and session.result:
            key = (session.procedure, session.simulated, session.result.judged)
            groups[key].append((session, session.result))
    if not groups:
        raise InputError(
            f"No gauge with serial number {serial!r} has a complete session. See: labctl sessions"
        )
    return [_history(calibrations) for calibrations in groups.values()]


def _history(calibrations: Sequence[tuple[Session, Result]]) -> GaugeHistory:
    latest, result = calibrations[-1]
    sessions = [session for session, _ in calibrations]
    columns = _Columns.of(result)
    shown = [column for column in columns if column]
    rows = [
        {"date": f"{session.started:%Y-%m-%d}", "session": session.name}
        | {column.key: row.get(column.key) for column in shown}
        for session, each in calibrations
        for row in each.tables[0].rows
    ]
    title = f"{latest.gauge_model} {latest.gauge_serial}: {latest.procedure}"
    when = (Column(key="date", heading="Date"), Column(key="session", heading="Session"))
    table = Table(
        key="history",
        title=title + (" (SIMULATED)" if latest.simulated else ""),
        columns=(*when, *shown),
        rows=tuple(rows),
    )
    rows = [row for row in rows if isinstance(row[columns.judged.key], int | float)]
    curves, trend = _curves(title, sessions, rows, columns), _trend(title, sessions, rows, columns)
    return GaugeHistory(latest.procedure, latest.simulated, sessions, table, curves, trend)


def _curves(
    title: str, sessions: Sequence[Session], rows: Sequence[dict[str, Cell]], columns: _Columns
) -> Figure:
    places = list(dict.fromkeys(row[columns.place.key] for row in rows))
    names = [] if all(isinstance(place, int | float) for place in places) else places
    x_of = {place: float(number if names else place or 0) for number, place in enumerate(places)}
    days = [session.started.date() for session in sessions]
    series = []
    for session in sessions[-_MOST_CURVES:]:
        own = [row for row in rows if row["session"] == session.name]
        shares_its_day = days.count(session.started.date()) > 1
        label = session.name if shares_its_day else f"{session.started:%Y-%m-%d}"
        series.append(_series(label, [x_of[row[columns.place.key]] for row in own], own, columns))
    return Figure(
        key="history",
        title=title,
        x_label=heading(columns.place),
        y_label=heading(columns.judged),
        series=tuple(series),
        x_ticks=tuple(map(str, names)),
    )


def _trend(
    title: str, sessions: Sequence[Session], rows: Sequence[dict[str, Cell]], columns: _Columns
) -> Figure:
    """Follows the last point of the latest calibration: the top of the range drifts most."""
    place, first = columns.place, sessions[0].started
    own = [row for row in rows if row[place.key] == rows[-1][place.key]]
    years = {s.name: (s.started - first).total_seconds() / _SECONDS_A_YEAR for s in sessions}
    label = f"{place.heading} {cell_text(place, rows[-1])} {place.unit}".strip() if rows else ""
    return Figure(
        key="trend",
        title=title,
        x_label=f"Years since {first:%Y-%m-%d}",
        y_label=heading(columns.judged),
        series=(_series(label, [years[str(row["session"])] for row in own], own, columns),),
    )


def _series(
    label: str, x: Sequence[float], rows: Sequence[dict[str, Cell]], columns: _Columns
) -> Series:
    def numbers(column: Column) -> tuple[float, ...]:
        return tuple(float(row[column.key] or 0) for row in rows)

    spread = numbers(columns.expanded) if columns.expanded else None
    return Series(label=label, kind="points", x=tuple(x), y=numbers(columns.judged), spread=spread)
