"""Corrects a logger's file: writes a copy with the corrected values beside the readings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from labctl.errors import InputError
from labctl.field.logged_column import read_logged
from labctl.field.new_columns import corrected_columns
from labctl.field.readings import EMPTYING_MM, check_request, correct_readings
from labctl.field.series import CorrectedSeries, Kind, most_rain_mm
from labctl.field.timing import Span
from labctl.field.tips import SingleTips, correct_tips
from labctl.field.units import ColumnUnit, column_unit
from labctl.files.tables.added_columns import check_target, write_extended
from labctl.files.tables.column import TableColumn, asked_mark
from labctl.files.tables.header_search import NoHeaderError, find_header
from labctl.files.tables.sheets import read_sheets
from labctl.files.tables.stamps import DAY_S
from labctl.files.text import blaming
from labctl.metrology.arrays import Floats, steps_where, stretches
from labctl.results import Correction

# What loggers write for no reading. No gauge reads any of them, in mm or in mm/h.
MISSING_NUMBERS = (
    *(sign * mark for mark in (6999, 7999, 9999, 9999.9, 99999, 999999) for sign in (1, -1)),
    *(-99, -99.9, -99.99, -999, -999.9, -999.99, -9999.99),
)
_IRREGULAR_SHARE = 0.1
_NEAR_A_MARK = 100  # tips
_NOISE_MM = 1.0


def correct_file(
    path: Path | str,
    column: str,
    kind: Kind,
    correction: Correction,
    out: Path | str,
    *,
    simulated: bool = False,
    decimal: str | None = None,
    unit: str | None = None,
    missing: Sequence[float] = (),
    interval_s: float | None = None,
    emptying_mm: float = EMPTYING_MM,
    resolution: float | None = None,
    single_tips: SingleTips | None = None,
) -> CorrectedSeries:
    """Copy a table to `out`, adding the corrected `column`, its U and flags.

    `unit` is the column's, where the file does not say. `missing` are further numbers that stand
    for no reading. A `simulated` calibration is marked in every row. The other options are those
    of `correct_readings` and `correct_tips`.
    """
    check_target(Path(out), Path(path))
    with blaming(str(path)):
        check_request(correction, kind, interval_s, emptying_mm, resolution)
    mark, found = asked_mark(decimal), _find_column(Path(path), column)
    source, taken = found.header.sheet.source, column_unit(found, kind, correction, unit)
    logged = read_logged(found, mark, taken.symbol, [*MISSING_NUMBERS, *missing])
    readings, span = logged.readings, logged.span
    _blank_marks(readings, missing, running=kind == "tips")
    readings *= taken.factor
    counts_tips = correction.kind == "tips" and kind != "intensity"
    if span and span.step_s < 0 and (kind == "level" or counts_tips):
        raise InputError(
            f"{source}: the rows run backwards in time, so rain would look like a fall of the "
            "level or count; sort them with the oldest first"
        )
    warnings = taken.warnings
    with blaming(source):
        if counts_tips:
            series = correct_tips(
                readings,
                correction,
                running=kind == "tips",
                times_s=logged.times_s,
                interval_s=interval_s or (span.step_s if span and kind == "amount" else None),
                single=single_tips,
            )
        else:
            logged.times_s = None  # which frees a third of the memory
            if kind == "intensity" and interval_s is None and span:
                interval_s, of_steps = _usual_interval(span, readings.size)
                warnings += of_steps
            series = correct_readings(
                readings,
                correction,
                kind,
                interval_s=interval_s,
                emptying_mm=emptying_mm,
                resolution=resolution,
            )
    addition = corrected_columns(found, column, taken, logged, series, simulated=simulated)
    first_new = write_extended(found.header, addition, Path(out))
    added = ", ".join(each.heading for each in addition.columns)
    return replace(
        series,
        warnings=(*_beyond_any_rain(series, span, interval_s), *series.warnings, *warnings),
        understood=(
            _understood(found, taken, readings.size, span),
            f"Added to {out}, from column {first_new} on: {added}.",
        ),
        read={
            "column": found.heading.text or None,
            "column_number": found.index + 1,
            "unit": taken.symbol,
            "first_time": span and span.first,
            "last_time": span and span.last,
            "span_s": span and span.seconds,
        },
    )


def _find_column(path: Path, name: str) -> TableColumn:
    try:
        header = find_header(read_sheets(path), (name,), str(path))
    except NoHeaderError as error:
        advice = "" if name.isdecimal() else ". A column can also be given by its number, from 1"
        raise InputError(f"{error}{advice}") from None
    return TableColumn(header, header.index(name))


def _blank_marks(readings: Floats, given: Sequence[float], *, running: bool) -> None:
    """A `running` count passes through 6999 and the like, which there are no marks."""
    marks = set(MISSING_NUMBERS)
    if running:
        steps = steps_where(readings, lambda size: (size > 0) & (size <= _NEAR_A_MARK))
        passed = readings[np.append(steps.rows, steps.before)]
        marks -= {mark for mark in marks if mark > 0 and mark in passed}
    for rows in stretches(readings.size):
        part = readings[rows]
        part[np.isin(part, [*marks, *given])] = math.nan


def _usual_interval(span: Span, rows: int) -> tuple[float | None, tuple[str, ...]]:
    """The seconds that nearly all rows lie apart, and a warning of those that do not."""
    if not span.step_s or span.other_steps > _IRREGULAR_SHARE * (rows - 1):
        return None, ()
    warning = (
        f"Steps of time other than the usual {abs(span.step_s):g} s: {span.other_steps}. Every row "
        "counts for the usual step, so the total lacks any rain in a gap."
    )
    return abs(span.step_s), (warning,) if span.other_steps else ()


def _understood(column: TableColumn, unit: ColumnUnit, rows: int, span: Span | None) -> str:
    heading = f" {column.heading.text!r}" if column.heading.text else ""
    times = "no column of times was found"
    if span:
        order = f", with dates taken as {span.date_order}" if span.date_order else ""
        times = f"from {span.first} to {span.last} ({_duration(span.seconds)}{order})"
    return (
        f"Read {rows} row{'s' * (rows != 1)} of {column.header.sheet.source}: column "
        f"{column.index + 1}{heading} {'in' if unit.stated else 'taken as'} {unit.symbol}; {times}."
    )


def _beyond_any_rain(
    series: CorrectedSeries, span: Span | None, interval_s: float | None
) -> Iterator[str]:
    """A row of which nothing says how long it lasted is allowed a day."""
    total_mm, rows = series.uncorrected_total_mm, series.readings.size
    step_s = interval_s or (abs(span.step_s) if span else 0) or DAY_S
    seconds = span.seconds + step_s if span and not interval_s else rows * step_s
    advice = "Check the column, its unit, --kind, and the marks of missing readings."
    if total_mm is not None and not -_NOISE_MM <= total_mm <= most_rain_mm(seconds):
        within = _duration(seconds) if span or interval_s else f"{rows} rows"
        yield f"No rain could give a total of {total_mm:.2f} mm in {within}. {advice}"
    elif series.kind in ("amount", "intensity"):
        row = int(np.argmax(series.readings == np.fmax.reduce(series.readings)))
        is_rate = series.kind == "intensity"
        largest = series.readings[row] * (1 if is_rate else series.mm_per_tip or 1)
        if largest > (60 * most_rain_mm(60) if is_rate else most_rain_mm(step_s)):
            unit = "mm/h" if is_rate else "mm"
            yield f"No rain could give the {largest:g} {unit} of reading {row + 1}. {advice}"


def _duration(seconds: float) -> str:
    units = (("days", DAY_S), ("h", 3600), ("min", 60))
    name, size = next((each for each in units if seconds >= 2 * each[1]), ("s", 1))
    return f"{round(seconds / size, 1):g} {name}"
