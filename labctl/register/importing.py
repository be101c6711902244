"""Reads register entries from a TOML file, or from a table with a row for each certificate line."""

import math
from collections import Counter
from pathlib import Path
from typing import Any, get_args

from pydantic import ConfigDict

from labctl.errors import InputError
from labctl.files import InputTable, load_toml, read_table
from labctl.files.tables.headings import parse_heading
from labctl.frozen import Frozen
from labctl.metrology.equipment import Quantity
from labctl.register.dates import read_dates
from labctl.register.edits import Entry
from labctl.register.items import Name

MOST_ROWS = 20_000

_TEXTS = ("kind", "description", "serial", "class", "certificate", "issuer", "quantity")
_DATES = ("date", "due")
_NUMBERS = ("nominal_g", "conventional_g", "indication", "correction", "U", "k")
_IGNORED = ("remarks", "remark", "notes", "note", "comments", "comment")
_OF_ITEM = ("kind", "description", "serial", "nominal_g", "class")
_OF_CALIBRATION = ("issuer", "date", "due")


class _Listed(Frozen):
    """An entry as a file lists it. It is fully checked only after merging with the register."""

    model_config = ConfigDict(extra="allow")

    id: Name
    calibrations: list[dict[str, Any]] = []


class _File(Frozen):
    equipment: list[_Listed]


def read_entries(path: Path, decimal: str | None = None) -> list[Entry]:
    if path.suffix.lower() != ".toml":
        return _from_table(read_table(path, decimal, ("id", "certificate", "date", "due")))
    listed = load_toml(path, _File).equipment
    for name, count in Counter(entry.id for entry in listed).items():
        if count > 1:
            raise InputError(f"{path}: {name} is listed {count} times.")
    return [entry.model_dump() for entry in listed]


def _from_table(table: InputTable) -> list[Entry]:
    if len(table) > MOST_ROWS:
        raise InputError(f"{table.source}: a register's table has at most {MOST_ROWS} rows.")
    entries: dict[str, Entry] = {}
    calibrations: dict[tuple[str, str], Entry] = {}
    for number, row in enumerate(_rows(table)):
        entry = entries.setdefault(row["id"], {"id": row["id"], "calibrations": []})
        _take(table, number, row, _OF_ITEM, entry)
        if not set(row) - {"id", *_OF_ITEM}:
            continue
        if "certificate" not in row:
            table.refuse(number, "certificate", "a calibration needs its certificate's number")
        key = (row["id"], row["certificate"])
        if key not in calibrations:
            calibrations[key] = {"certificate": row["certificate"]}
            entry["calibrations"].append(calibrations[key])
        _take(table, number, row, _OF_CALIBRATION, calibrations[key])
        if {"quantity", "indication", "correction"} & set(row):
            calibrations[key].setdefault("corrections", []).append(_correction(table, number, row))
        else:
            if "U" in row:
                row["U_g"] = row["U"] * table.conversion("U", "g")[0]
            _take(table, number, row, ("conventional_g", "U_g", "k"), calibrations[key])
    return list(entries.values())


def _rows(table: InputTable) -> list[Entry]:
    """Each row's cells that are not empty."""
    # A misspelt k or U would otherwise count as not given.
    if unknown := table.other_headings("id", *_TEXTS, *_DATES, *_NUMBERS, *_IGNORED):
        raise InputError(
            f"{table.source}: the column {unknown[0]!r} is none of id, "
            f"{', '.join((*_TEXTS, *_DATES, *_NUMBERS))}. To have it ignored, head it 'remarks'."
        )
    columns: dict[str, list[Any]] = {"id": table.labels("id")}
    columns |= {name: table.texts(name) for name in _TEXTS if table.has(name)}
    columns |= read_dates(table, [name for name in _DATES if table.has(name)])
    for name in filter(table.has, _NUMBERS):
        values = table.numbers(name, allow_missing=True).tolist()
        columns[name] = [None if math.isnan(value) else value for value in values]
    if "U" in columns and "k" not in columns:
        columns["k"] = [table.heading("U").k if U else None for U in columns["U"]]
    for name, case in (("kind", str.lower), ("quantity", str.lower), ("class", str.upper)):
        if name in columns:
            columns[name] = list(map(case, columns[name]))
    return [
        {name: cell for name, cell in zip(columns, cells, strict=True) if cell not in (None, "")}
        for cells in zip(*columns.values(), strict=True)
    ]


def _take(table: InputTable, number: int, row: Entry, keys: tuple[str, ...], into: Entry) -> None:
    for key in keys:
        if key in row and into.setdefault(key, row[key]) != row[key]:
            table.refuse(number, key, f"an earlier row for {row['id']} has {into[key]}")


def _correction(table: InputTable, number: int, row: Entry) -> Entry:
    if row.get("quantity") not in get_args(Quantity):
        table.refuse(number, "quantity", f"give one of {', '.join(get_args(Quantity))}")
    line: Entry = {key: row[key] for key in ("quantity", "k") if key in row}
    for key in ("indication", "correction", "U"):
        if key not in row:
            table.refuse(number, key, "a number is needed")
        factor, offset = table.conversion(key, parse_heading(row["quantity"]).unit)
        # A difference of temperatures takes no offset.
        line[key] = row[key] * factor + (offset if key == "indication" else 0.0)
    return line
