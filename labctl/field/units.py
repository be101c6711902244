"""Finds the unit of a column of field readings: the file's, or the one that the user names."""

from typing import NamedTuple

from labctl.errors import InputError
from labctl.field.series import Kind
from labctl.files.tables.column import TableColumn
from labctl.files.tables.units import conversion, find_scaled_unit
from labctl.files.text import quoted
from labctl.results import Correction

TIPS = "tips"
_COUNTS = (TIPS, "tip", "count", "counts", "pulses", "events")


class ColumnUnit(NamedTuple):
    """A column's unit. `factor` converts to mm or mm/h, or to tips where those are counted."""

    symbol: str
    factor: float
    stated: bool
    warnings: tuple[str, ...] = ()


def column_unit(
    column: TableColumn, kind: Kind, correction: Correction, named: str | None
) -> ColumnUnit:
    """A `named` unit stands in for one that is absent or unknown, and never contradicts one."""
    wanted = "mm/h" if kind == "intensity" else "mm"
    mm_per_tip = correction.resolution if correction.kind == "tips" and wanted == "mm" else None

    def factor(unit: str) -> float | None:
        if mm_per_tip and unit.casefold() in _COUNTS:
            return 1.0
        found = conversion(unit, wanted)
        return found[0] / (mm_per_tip or 1) if found else None

    own = column.heading.unit
    place = f"{column.header.sheet.source}, {column.label}"
    if named is None:
        # Loggers head a count with all manner of things, none of which is a unit.
        is_count = kind == "tips" and not any(map(find_scaled_unit, own.split(", ")))
        symbol = TIPS if is_count else own or wanted
        if (found := factor(symbol)) is None:
            raise InputError(
                f"{place}: the unit {quoted(own)} cannot be converted to {quoted(wanted)}; if this "
                "is the right column and kind, name its unit with --unit"
            )
        return ColumnUnit(symbol, found, stated=bool(own) and not is_count)
    if (found := factor(named)) is None:
        examples = "mm/h, mm/min or in/h" if kind == "intensity" else "mm, in or '0.1 mm'"
        raise InputError(
            f"--unit {quoted(named)} does not suit the kind {kind}; give one such as "
            f"{'tips, ' * bool(mm_per_tip)}{examples}"
        )
    if factor(own) not in (None, found):
        raise InputError(
            f"{place}: the file says {quoted(own)} and --unit says {quoted(named)}; "
            "mend the heading, or leave the option out"
        )
    overruled = factor(own) is None and find_scaled_unit(own)
    warning = f"The file gives this column in {own}. It was read in {named}, as --unit says."
    return ColumnUnit(named, found, True, (warning,) if overruled else ())
