"""Derives the rows of the plain tables from journal entries, and from nothing else."""

import json
from dataclasses import dataclass, field
from typing import Any

from labctl.records.entries import Entry, Kind

Row = dict[str, Any]


@dataclass
class DerivedRows:
    """The table rows that are derived from a journal, or from a part of one."""

    name: str
    session: Row = field(default_factory=dict)
    readings: list[Row] = field(default_factory=list)
    results: list[Row] = field(default_factory=list)

    def absorb(self, entry: Entry) -> None:
        if entry.kind == Kind.LABEL:
            self.session |= entry.json()
        elif entry.kind == Kind.OBSERVATION:
            self.readings += reading_rows(self.name, entry)
        elif entry.kind == Kind.RESULT:
            self.results += result_rows(self.name, entry)
        elif entry.kind == Kind.DONE:
            step = entries_of_step(entry)
            for row in reversed(self.readings):
                if row["entry"] not in step:
                    break
                row["kept"] = True
        elif status := status_after(entry):
            self.session["status"] = status


def reading_rows(session: str, entry: Entry) -> list[Row]:
    """A reading taken inside a step is not kept until that step is done."""
    content = entry.json()
    shared = {
        "session": session,
        "entry": entry.number,
        "time_s": entry.time_s,
        "kind": entry.channel,
        "step": content["step"],
        "kept": not content["step"],
    }
    return [shared | _cell(name, value) for name, value in content["values"].items()]


def result_rows(session: str, entry: Entry) -> list[Row]:
    return [
        {"session": session, "point": number} | _cell(name, value)
        for number, point in enumerate(entry.json()["points"], start=1)
        for name, value in point["values"].items()
    ]


def entries_of_step(done: Entry) -> range:
    return range(done.json(), done.number)


def status_after(entry: Entry) -> str | None:
    """The session's status from this entry on, if the entry changes it."""
    if entry.kind == Kind.SEGMENT:
        return "running"
    return entry.channel if entry.kind == Kind.END else None


def _cell(name: str, value: object) -> Row:
    if isinstance(value, int | float):
        return {"name": name, "number": float(value), "text": None}
    if value is None or isinstance(value, str):
        return {"name": name, "number": None, "text": value}
    return {"name": name, "number": None, "text": json.dumps(value, ensure_ascii=False)}
