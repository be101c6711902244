"""Converts a table of increments that were written down by hand into observations."""

import math
from collections.abc import Iterator, Sequence

from labctl.bench import Observation, Setup, Worksheet
from labctl.errors import InputError
from labctl.metrology import Weight, mass_text
from procedures.increments.observations import Increment, Start
from procedures.increments.plan import IncrementsPlan

_FASTEST_MM_H = 1e5
_LONGEST_S = 1e7


def transcribe(table: Worksheet, plan: IncrementsPlan, setup: Setup) -> Sequence[Observation]:
    """A first row with nothing added is the start. Without one, the readings count from zero."""
    table.refuse_misspelt("time", "intensity")
    added = table.first_column("added", "weight")
    added_g = table.numbers(added, "g").tolist()
    g_per_mm = plan.orifice_of(setup.gauge).g_per_mm
    reading = table.first_column("reading", "gauge")
    levels = table.levels_mm(reading, "mm", g_per_mm)
    starts = [] if added_g[0] else [Start(entry=table.row_numbers[0], level_mm=levels[0])]
    rows = range(len(starts), len(table))
    if not rows:
        raise InputError(f"{table.source}: no row adds a weight")
    weights = list(_matched(table, added, rows, plan.weights_on(setup)))
    for row, weight in zip(rows, weights, strict=True):
        rise_g = (levels[row] - (levels[row - 1] if row else 0.0)) * g_per_mm
        allowed_g = max(weight.nominal_g / 2, 2 * setup.gauge.resolution_mm * g_per_mm)
        if abs(rise_g - weight.nominal_g) > allowed_g:
            why = (
                f"this is a rise of {rise_g:z.4g} g for {mass_text(weight.nominal_g)}. Was a "
                "placing missed? If not, check the units and the type of gauge, and give the "
                "start as a first row that adds 0"
            )
            table.refuse(row, reading, why)
    times = _times_s(table, rows)
    intensities = _optional(table, "intensity", "mm/h", _FASTEST_MM_H)
    increments = [
        Increment(
            entry=table.row_numbers[row],
            marking=weight.marking,
            level_mm=levels[row],
            placed_s=times[row],
            intensity_mm_h=intensities[row],
        )
        for row, weight in zip(rows, weights, strict=True)
    ]
    return [*starts, *increments, *table.room_samples()]


def _matched(table: Worksheet, column: str, rows: range, unused: list[Weight]) -> Iterator[Weight]:
    """For each row, the plan's next weight of that nominal value."""
    added_g = table.numbers(column, "g").tolist()
    for row in rows:
        fitting = [weight for weight in unused if math.isclose(weight.nominal_g, added_g[row])]
        if not fitting:
            why = "give the one weight added; the plan's `weights` have no further one of this size"
            table.refuse(row, column, why)
        unused.remove(fitting[0])
        yield fitting[0]


def _times_s(table: Worksheet, rows: range) -> list[float | None]:
    times = _optional(table, "time", "s", _LONGEST_S)
    if any(times[row] is not None for row in rows):
        before_s = -math.inf
        for row in rows:
            if (time_s := times[row]) is None or time_s <= before_s:
                table.refuse(row, "time", "each placing needs a time, later than the one before")
            before_s = time_s
    return times


def _optional(table: Worksheet, column: str, unit: str, largest: float) -> list[float | None]:
    if not table.has(column):
        return [None] * len(table)
    numbers = table.numbers(column, unit, allow_missing=True).tolist()
    sound = [math.isnan(number) or 0 <= number <= largest for number in numbers]
    table.require(column, sound, f"expected 0 to {largest:.0f} {unit}")
    return [None if math.isnan(number) else number for number in numbers]
