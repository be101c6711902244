"""Reads tables of results with uncertainties: calibration points, and laboratories' results."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from labctl.errors import InputError
from labctl.files.tables.table import InputTable, read_table
from labctl.files.text import quoted
from labctl.metrology.arrays import Floats
from labctl.metrology.error_curves import CalibrationPoints

_YES = ("", "1", "1.0", "yes", "y", "true", "x", "ja", "wahr", "sim", "oui", "vrai")
_NO = ("0", "0.0", "no", "n", "false", "nein", "falsch", "não", "non", "faux")


class ResultsFile(NamedTuple):
    labs: list[str]
    values: Floats
    u: Floats
    include: list[bool] | None
    unit: str
    warnings: tuple[str, ...]


class _Uncertainties(NamedTuple):
    u: Floats
    warnings: tuple[str, ...] = ()


def read_points(
    path: Path | str, decimal: str | None = None, k: float | None = None
) -> tuple[CalibrationPoints, tuple[str, ...]]:
    """The columns indication and error and any of their uncertainties, with warnings."""
    table = read_table(path, decimal, expected=("indication", "error"))
    x_unit, y_unit = table.heading("indication").unit, table.heading("error").unit
    stated = _standard_u(table, y_unit, k) if table.has("u") or k else None
    points = CalibrationPoints(
        table.numbers("indication"),
        table.numbers("error"),
        stated.u if stated else None,
        _optional_u(table, "u_reference", y_unit),
        _optional_u(table, "u_indication", x_unit),
        x_unit,
        y_unit,
    )
    unused = table.other_headings("indication", "error", "u", "k", "u_reference", "u_indication")
    warnings = stated.warnings if stated else ()
    if doubtful := [text for text in unused if not stated or text.casefold().startswith("u")]:
        warnings += (
            f"Not used: {', '.join(map(quoted, doubtful))}. Uncertainties are taken only from the "
            "columns u, u_reference and u_indication.",
        )
    return points, warnings


def read_results(
    path: Path | str, decimal: str | None = None, k: float | None = None
) -> ResultsFile:
    """Read the columns lab, value, u (or U with k) and, if it is there, include."""
    table = read_table(path, decimal, expected=("lab", "value"))
    unit = table.heading("value").unit
    stated = _standard_u(table, unit, k)
    include = _choices(table, "include") if table.has("include") else None
    values = table.numbers("value")
    return ResultsFile(table.labels("lab"), values, stated.u, include, unit, stated.warnings)


def read_stability(path: Path | str, unit: str, decimal: str | None = None) -> Floats:
    """Read the column value, in the `unit` of the comparison."""
    table = read_table(path, decimal, expected=("value",))
    if not unit and (own := table.heading("value").unit):
        raise InputError(
            f"{table.source}: these values are in {quoted(own)}, but the laboratories' values "
            "state no unit; add it to their heading"
        )
    if len(table) < 2:
        raise InputError(f"{table.source}: the standard's stability needs at least 2 results")
    return table.numbers("value", unit)


def _standard_u(table: InputTable, unit: str, k: float | None) -> _Uncertainties:
    """The column u; or U over its k, which a column, its heading or the caller gives."""
    heading = table.heading("u")
    numbers = _not_negative(table, "u", unit)
    if table.has("U") and table.heading("U") != heading:
        return _Uncertainties(numbers)
    factors = _coverage_factors(table, heading.k, k)
    if factors is not None:
        note = f"As a coverage factor is given, {quoted(heading.text)} was read as expanded."
        return _Uncertainties(numbers / factors, () if heading.name == "U" else (note,))
    if heading.name != "U":
        return _Uncertainties(numbers)
    # Among capitalised headings, a capital U may be no more than style.
    if any(other.name[:1].islower() for other in table.header.headings):
        raise InputError(
            f"{table.source}: {quoted(heading.text)} is an expanded uncertainty, and needs its "
            "coverage factor from a column k or from --k; a standard uncertainty is headed u"
        )
    note = (
        f"{quoted(heading.text)} was read as a standard uncertainty, since no coverage factor is "
        "given. If it is expanded, add a column k or give --k."
    )
    return _Uncertainties(numbers, (note,))


def _coverage_factors(
    table: InputTable, in_heading: float | None, asked: float | None
) -> Floats | None:
    given = [np.full(len(table), k) for k in (in_heading, asked) if k is not None]
    if table.has("k"):
        given.insert(0, table.numbers("k"))
        table.require("k", given[0] >= 1, "a coverage factor is at least 1")
    if not all(np.all((factors >= 1) & np.isfinite(factors)) for factors in given):
        raise InputError(f"{table.source}: a coverage factor is finite, and at least 1")
    if not all(np.array_equal(factors, given[0]) for factors in given):
        raise InputError(f"{table.source}: the coverage factor is given twice, and differently")
    return given[0] if given else None


def _optional_u(table: InputTable, name: str, unit: str) -> Floats | None:
    return _not_negative(table, name, unit) if table.has_values(name) else None


def _not_negative(table: InputTable, name: str, unit: str) -> Floats:
    if not unit and (own := table.heading(name).unit):
        raise InputError(
            f"{table.source}: {quoted(table.heading(name).text)} is in {quoted(own)}, but the "
            "column that it belongs to states no unit; add it to that heading"
        )
    numbers = table.numbers(name, unit)
    table.require(name, numbers >= 0, "an uncertainty cannot be negative")
    return numbers


def _choices(table: InputTable, name: str) -> list[bool]:
    answers = [text.casefold() for text in table.texts(name)]
    table.require(name, [answer in _YES + _NO for answer in answers], "write yes or no")
    if "" in answers and any(answer in _YES[1:] for answer in answers):
        table.refuse(answers.index(""), name, "other rows say yes, so write yes or no here")
    return [answer in _YES for answer in answers]
