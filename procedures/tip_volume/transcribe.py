"""Converts a table of tips that were weighed and written down by hand into observations."""

import math
from collections.abc import Sequence

from labctl.bench import Observation, Setup, Worksheet
from labctl.errors import InputError
from labctl.results import listed
from procedures.tip_volume.observations import SIDES, Side, WrittenGauge, WrittenTip
from procedures.tip_volume.plan import TipVolumePlan, area_cm2

_MOST_ROWS = 5000
_MOST_NAMED = 10
_FINEST_DECIMALS = 4
# Times a right bucket's water. Beyond these lies a slipped decimal mark, two tips or a wrong unit.
_PLAUSIBLE = (0.4, 1.75)
_SIDE_NAMES: dict[str, Side] = {name: side for side in SIDES for name in (side, side[0])}


def transcribe(table: Worksheet, plan: TipVolumePlan, setup: Setup) -> Sequence[Observation]:
    table.require_at_most(_MOST_ROWS)
    table.refuse_misspelt("gauge", "area", "diameter", "mm_per_tip", "water temperature")
    rows = _rows_of_gauge(table, plan.gauge)
    mm_per_tip, area = _gauge(table, rows, plan.with_area, setup)
    nominal_g, tips = mm_per_tip * area / 10, []
    for row, column, side, grams in _cells(table, rows):
        if not _PLAUSIBLE[0] <= grams / nominal_g <= _PLAUSIBLE[1]:
            why = f"a tip of {mm_per_tip:g} mm on {area:.4g} cm² is about {nominal_g:.3g} g"
            table.refuse(row, column, f"{why}; check the reading, its unit, and those two")
        tips.append(WrittenTip(entry=table.row_numbers[row], side=side, mass_g=grams))
    for side in SIDES:
        if (count := sum(tip.side == side for tip in tips)) < 2:
            raise InputError(
                f"{table.source}: the scatter needs at least 2 tips of each side, and the table "
                f"has {count} of the {side}."
            )
    gauge = WrittenGauge(mm_per_tip=mm_per_tip, area_cm2=area, resolution_g=_last_digit(tips))
    return [gauge, *tips, *table.water_samples(), *table.room_samples()]


def _rows_of_gauge(table: Worksheet, chosen: str) -> list[int]:
    """Several gauges in one table are never averaged."""
    if not table.has_values("gauge"):
        return list(range(len(table)))
    names = table.labels("gauge")
    found = list(dict.fromkeys(names))
    if (chosen and chosen not in found) or (not chosen and len(found) > 1):
        held = listed([*map(repr, found[:_MOST_NAMED]), *["others"] * (len(found) > _MOST_NAMED)])
        raise InputError(f'{table.source} holds {held}. Choose one with gauge = "…" in a plan.')
    return [row for row, name in enumerate(names) if name == (chosen or found[0])]


def _gauge(
    table: Worksheet, rows: Sequence[int], plan: TipVolumePlan, setup: Setup
) -> tuple[float, float]:
    """Its nominal tip and its area: from the plan, the table, or else the bench file."""
    on_bench = setup.gauge.mm_per_tip
    mm_per_tip = plan.mm_per_tip or _constant(table, rows, "mm_per_tip", None) or on_bench
    diameter_mm = _constant(table, rows, "diameter", "mm")
    area = plan.area_cm2 or _constant(table, rows, "area", "cm²")
    area = area or (diameter_mm and area_cm2(diameter_mm)) or (on_bench and setup.gauge.area_cm2)
    if not (mm_per_tip and area):
        raise InputError(
            f"{table.source}: the gauge's size is unknown. Give mm_per_tip, and area_cm2 or "
            "diameter_mm, in a plan (--plan) or as columns."
        )
    return mm_per_tip, area


def _constant(table: Worksheet, rows: Sequence[int], column: str, unit: str | None) -> float | None:
    """A column that says one thing of the gauge, in one row or in all."""
    if not table.has_values(column):
        return None
    numbers = table.numbers(column, unit, allow_missing=True).tolist()
    given = [row for row in rows if not math.isnan(numbers[row])]
    for row in given:
        if not 0 < numbers[row] < 1e5 or numbers[row] != numbers[given[0]]:
            table.refuse(row, column, "expected one size above zero for the whole gauge")
    return numbers[given[0]] if given else None


def _cells(table: Worksheet, rows: Sequence[int]) -> list[tuple[int, str, Side, float]]:
    """Row, column, side and grams. One side's column may be shorter than the other's."""
    if table.has("side"):
        names, masses = table.labels("side"), table.numbers("mass", "g").tolist()
        for row in rows:
            if names[row].casefold() not in _SIDE_NAMES:
                table.refuse(row, "side", "expected left or right")
        return [(row, "mass", _SIDE_NAMES[names[row].casefold()], masses[row]) for row in rows]
    columns = {side: table.numbers(side, "g", allow_missing=True).tolist() for side in SIDES}
    cells = [(row, side, side, columns[side][row]) for row in rows for side in SIDES]
    return [cell for cell in cells if not math.isnan(cell[3])]


def _last_digit(tips: Sequence[WrittenTip]) -> float:
    for decimals in range(_FINEST_DECIMALS):
        if all(math.isclose(tip.mass_g, round(tip.mass_g, decimals)) for tip in tips):
            return 10.0**-decimals
    return 10.0**-_FINEST_DECIMALS
