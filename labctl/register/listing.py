"""Formats the equipment register as tables."""

import datetime
from collections.abc import Iterable, Sequence

from labctl.register.items import Item
from labctl.register.store import Revision
from labctl.results import Cell, Column, Table

DUE_SOON_DAYS = 60


def needs_attention(item: Item, today: datetime.date, within_days: int = DUE_SOON_DAYS) -> bool:
    calibration = item.calibration_on(today)
    return not item.retired and (not calibration or (calibration.due - today).days <= within_days)


def register_table(items: Iterable[Item], today: datetime.date) -> Table:
    """What is most urgent comes first."""
    rows = [_row(item, today) for item in items]
    rows.sort(key=lambda row: (row["state"] == "retired", str(row["due"] or "")))
    keys = ("id", "kind", "description", "serial", "certificate", "due", "state")
    return _table("equipment", "", keys, rows)


def calibrations_table(item: Item) -> Table:
    rows: list[dict[str, Cell]] = []
    for each in item.known_on(datetime.date.max):
        cited = each.model_dump(mode="json", include={"certificate", "issuer", "date", "due"})
        lines = [line.model_dump() for line in each.corrections] or [
            each.model_dump(include={"conventional_g", "U_g", "k"})
        ]
        # As entered: a certificate's figures are not rounded again.
        rows += [cited | {key: _as_entered(value) for key, value in line.items()} for line in lines]
    title = f"{item.id}: {description(item)}"
    return _table("calibrations", title, list(rows[0]) if rows else ["certificate"], rows)


def changes_table(revisions: Sequence[Revision]) -> Table:
    rows: list[dict[str, Cell]] = []
    for revision in revisions:
        replaced = [str(change) for change in revision.differences if change.old is not None]
        added = dict.fromkeys(
            f"added {change.what.rpartition(', ')[0] or change.what}"
            for change in revision.differences
            if change.old is None
        )
        when = f"{revision.changed:%Y-%m-%d %H:%M}"
        for change in ["entered"] if revision is revisions[0] else [*added, *replaced]:
            rows.append({"when": when, "by": revision.by, "change": change, "why": revision.why})
    return _table("changes", "Changes", ("when", "by", "change", "why"), rows)


def description(item: Item) -> str:
    if item.kind == "weight":
        return f"{item.nominal_g:g} g, class {item.oiml_class} {item.description}".strip()
    return item.description or item.kind


def _row(item: Item, today: datetime.date) -> dict[str, Cell]:
    calibration = item.calibration_on(today)
    if calibration is None:
        state = "retired" if item.retired else "NOT CALIBRATED"
    elif calibration.due < today:
        state = "OVERDUE"
    else:
        days = (calibration.due - today).days
        state = f"due in {days} d" if needs_attention(item, today) else "valid"
    return {
        "id": item.id,
        "kind": item.kind,
        "description": description(item),
        "serial": item.serial,
        "certificate": calibration.certificate if calibration else None,
        "due": calibration.due.isoformat() if calibration else None,
        "state": state,
    }


def _as_entered(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _table(key: str, title: str, keys: Iterable[str], rows: Iterable[dict[str, Cell]]) -> Table:
    # Keys that stand for symbols or carry a unit keep their case.
    columns = tuple(
        Column(key=name, heading=name.capitalize() if name.isalpha() and len(name) > 1 else name)
        for name in keys
    )
    return Table(key=key, title=title, columns=columns, rows=tuple(rows))
