"""Builds tables of sessions, of a session's readings, and of the bytes behind a reading."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sqlalchemy import func, select

from labctl.errors import InputError
from labctl.records import Records, Session, schema
from labctl.records.entries import Entry, Kind
from labctl.results import Cell, Column, Table

_MOST_DECIMALS = 6
_TEXT_KINDS = (Kind.PROMPT, Kind.WARNING, Kind.OBSERVATION, Kind.FAULT, Kind.OPEN, Kind.RECOVERY)
_WIRE_KINDS = (Kind.WRITE, Kind.READ, Kind.LINE_BREAK, Kind.STEP, *_TEXT_KINDS)


def plain_table(key: str, title: str, rows: Sequence[dict[str, Cell]], note: str = "") -> Table:
    """Headed by the rows' own keys, in which units stand by convention."""
    names = dict.fromkeys(name for row in rows for name in row)
    columns = tuple(
        Column(key=name, heading=name, decimals=_decimals_needed(row.get(name) for row in rows))
        for name in names
    )
    return Table(key=key, title=title, columns=columns, rows=tuple(rows), note=note)


def session_facts(session: Session) -> dict[str, Cell]:
    return {
        "session": session.name,
        "procedure": session.procedure,
        "status": session.status,
        "simulated": session.simulated,
        "started": session.started.isoformat(timespec="seconds"),
        "gauge_model": session.gauge_model,
        "gauge_serial": session.gauge_serial,
        "customer": session.customer,
        "operator": session.operator,
    }


def sessions_table(sessions: Iterable[Session]) -> Table:
    rows: list[dict[str, Cell]] = [
        {
            "Session": session.name,
            "Procedure": session.procedure,
            "Status": session.status,
            "Gauge": session.gauge_serial,
            "Customer": session.customer,
            "": "SIMULATED" if session.simulated else "",
        }
        for session in sessions
    ]
    return plain_table("sessions", "", rows)


def readings_tables(records: Records, session: Session) -> list[Table]:
    """One table for each kind of reading. One from an abandoned step is there, but not `kept`."""
    kept = select(schema.readings.c.entry).where(
        (schema.readings.c.session == session.name) & schema.readings.c.kept
    )
    with records.database.reading() as connection:
        counted = set(connection.scalars(kept))
    by_kind: dict[str, list[dict[str, Cell]]] = defaultdict(list)
    for entry in records.entries(session.name, kinds=[Kind.OBSERVATION]):
        content = entry.json()
        row = {"entry": entry.number, "time_s": round(entry.time_s, 3), "step": content["step"]}
        values = {
            f"{entry.channel}.{name}" if name in ("step", "kept") else name: _cell(value)
            for name, value in content["values"].items()
        }
        by_kind[entry.channel].append(row | values | {"kept": entry.number in counted})
    return [plain_table(kind, f"Readings: {kind}", rows) for kind, rows in by_kind.items()]


def wire_table(records: Records, session: Session, reading: int) -> Table:
    """All that was sent and received from the start of a reading's step up to the reading."""
    c = schema.journal.c
    own = next(records.entries(session.name, first=reading, last=reading), None)
    if own is None or own.kind != Kind.OBSERVATION:
        raise InputError(f"Entry {reading} is no reading. See: labctl show {session.name} --full")
    opener = Kind.STEP if own.json()["step"] else Kind.OBSERVATION
    before = (c.session == session.name) & (c.entry < reading) & (c.kind == opener.value)
    with records.database.reading() as connection:
        first = connection.scalar(select(func.max(c.entry)).where(before)) or 1
    entries = records.entries(session.name, kinds=_WIRE_KINDS, first=first, last=reading)
    title = f"{'SIMULATED: ' * session.simulated}The wire up to entry {reading}"
    return plain_table("wire", title, [_wire_row(entry) for entry in entries])


def _wire_row(entry: Entry) -> dict[str, Cell]:
    is_text = entry.kind in _TEXT_KINDS
    return {
        "entry": entry.number,
        "time_s": round(entry.time_s, 3),
        "kind": entry.kind,
        "channel": entry.channel,
        "data": entry.data.decode(errors="replace") if is_text else repr(entry.data)[2:-1],
    }


def _decimals_needed(cells: Iterable[Cell]) -> int | None:
    """Enough to show each reading as the instrument sent it."""
    texts = (f"{cell:.{_MOST_DECIMALS}f}" for cell in cells if isinstance(cell, float))
    return max((len(text.rstrip("0").partition(".")[2]) for text in texts), default=None)


def _cell(value: object) -> Cell:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return value if value is None or isinstance(value, int | float | str) else str(value)
