"""Keeps every stated uncertainty at or above the laboratory's capability (CMC, ILAC P14)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context, Decimal

from labctl.files.tables.units import conversion
from labctl.results import Cell, Figure, Result, Series, Slope, Table
from labctl.settings.bench_file import Capability
from labctl.uncertainty.rounding import rounded_text

PERCENT = "%"
_INTERVAL_ENDS = ("low_", "high_")
_SIGNIFICANT = Context(prec=12)
_ROUNDED_UP = Context(prec=2, rounding=ROUND_CEILING)


def number(cell: Cell) -> float | None:
    return None if isinstance(cell, bool | str | None) else float(cell)


@dataclass
class CmcLimits:
    """One procedure's CMCs, applied as lower limits to the uncertainties of its result.

    `raised` holds the table's key, the row's index and the key of each U that was raised.
    """

    capabilities: Sequence[Capability]
    raised: set[tuple[str, int, str]] = field(default_factory=set)
    _of_U: dict[Decimal, float] = field(default_factory=dict)
    _of_row: dict[tuple[str, int, str], float] = field(default_factory=dict)

    def apply(self, result: Result) -> Result:
        """The result as it may be stated. Its budgets stay as they were calculated."""
        if not self.capabilities:
            return result
        tables = tuple(map(self._table, result.tables))
        formulas = tuple(
            f"{formula}, or the CMC if that is larger" if formula.startswith("U") else formula
            for formula in result.formulas
        )
        figures = tuple(map(self._figure, result.figures))
        statements = tuple(self._statement(each, result.slopes) for each in result.statements)
        stated = {"tables": tables, "figures": figures, "formulas": formulas}
        return result.model_copy(update=stated | {"statements": statements})

    def under(self, U: float, unit: str, first: Table, index: int) -> float:
        """The floor for a budget of the point that has this row in the first table."""
        if (floor := self._of_row.get((first.key, index, unit))) is not None:
            return floor
        return max(self._known(U), self._floor(first, first.rows[index], unit))

    def _known(self, U: float) -> float:
        """A U keeps the floor that it had in an earlier table, which may know the point's size."""
        return self._of_U.get(_denoised(U), 0.0)

    def _table(self, table: Table) -> Table:
        floors = [self._row_floors(table, row) for row in table.rows]
        rows = [self._row(table, index, found) for index, found in enumerate(floors)]
        return table.model_copy(update={"rows": tuple(rows)})

    def _row_floors(self, table: Table, row: dict[str, Cell]) -> dict[str, float]:
        units = units_of_uncertainties(table)
        calculated = {key: U for key in units if (U := number(row.get(key))) is not None}
        floors = {
            key: max(self._floor(table, row, units[key]), self._known(U))
            for key, U in calculated.items()
        }
        _share_with_relative_form(floors, calculated, units)
        return floors

    def _row(self, table: Table, index: int, floors: dict[str, float]) -> dict[str, Cell]:
        row, units = dict(table.rows[index]), units_of_uncertainties(table)
        for key, floor in floors.items():
            U = number(row[key]) or 0.0
            self._of_row[table.key, index, units[key]] = self._of_U[_denoised(U)] = floor
            row[key] = at_least(U, floor)
            if row[key] != U:
                self.raised.add((table.key, index, key))
            row |= dict.fromkeys(_ends_of_narrower_interval(table, row, key, floor))
        return row

    def _floor(self, table: Table, row: dict[str, Cell], unit: str) -> float:
        sizes = (
            number(row.get(column.key))
            for column in table.columns
            if column.unit == unit and column.uncertainty != column.key
        )
        return self._at(next((size for size in sizes if size is not None), 0.0), unit)

    def _at(self, size: float, unit: str) -> float:
        floors = (c.absolute + c.relative * abs(size) for c in self.capabilities if c.unit == unit)
        return max(floors, default=0.0)

    def _at_size(self, size: float, unit: str) -> float:
        """Where no table gives U in both forms, a CMC in % is taken of the size."""
        return max(self._at(size, unit), self._at(0, PERCENT) * abs(size) / 100)

    def _figure(self, figure: Figure) -> Figure:
        x_unit, y_unit = map(_unit_of, (figure.x_label, figure.y_label))
        per_x = (conversion(x_unit, y_unit) or (0.0,))[0]

        def floored(series: Series) -> Series:
            if not series.spread:
                return series
            spread = (
                at_least(U, self._known(U) or self._at_size(x * per_x, y_unit))
                for x, U in zip(series.x, series.spread, strict=True)
            )
            return series.model_copy(update={"spread": tuple(spread)})

        return figure.model_copy(update={"series": tuple(map(floored, figure.series))})

    def _statement(self, statement: str, slopes: Sequence[Slope]) -> str:
        """A slope is no surer than the CMC at the end of its span allows."""
        for slope in slopes:
            floor = self._at_size(slope.span, slope.span_unit) / (slope.span * slope.scale)
            if statement == slope.statement and (U := at_least(slope.U, floor)) != slope.U:
                self.raised.add(("slopes", 0, slope.name))
                return f"{slope.model_copy(update={'U': U}).statement} That U is the CMC's."
        # Results of 0.1.0 have their slopes only in words.
        if not slopes and "slope" in statement and "U =" in statement:
            return f"{statement} The CMC over the range holds instead, if that is larger."
        return statement


def _unit_of(label: str) -> str:
    """An axis is labelled `Error / g` or `Error (g)`."""
    found = re.search(r" / \(?([^()]+)\)?$| \(([^()]+)\)$", label)
    return (found[1] or found[2]) if found else ""


def _share_with_relative_form(
    floors: dict[str, float], calculated: dict[str, float], units: dict[str, str]
) -> None:
    """U in % is the row's first absolute U over a size, so a floor under one lies under both."""
    usable = [key for key, U in calculated.items() if U > 0]
    absolute = [key for key in usable if units[key] != PERCENT][:1]
    relative = [key for key in usable if units[key] == PERCENT][:1]
    if absolute and relative:
        factor = max(floors[key] / calculated[key] for key in absolute + relative)
        floors |= {key: factor * calculated[key] for key in absolute + relative}


def at_least(U: float, floor: float) -> float:
    """U itself if it is printed no lower than the floor; otherwise the floor, rounded up."""
    least = _denoised(floor)
    if not floor or Decimal(rounded_text(U, U)) >= least:
        return U
    return float(_ROUNDED_UP.plus(least))


def _denoised(value: float) -> Decimal:
    """Without the last bits of floating point, which would round 0.6 up to 0.61."""
    return _SIGNIFICANT.create_decimal_from_float(value)


def units_of_uncertainties(table: Table) -> dict[str, str]:
    """By key. A U may have no column of its own, and only say how another is rounded."""
    return {column.uncertainty: column.unit for column in table.columns if column.uncertainty}


def _ends_of_narrower_interval(
    table: Table, row: dict[str, Cell], uncertainty: str, floor: float
) -> list[str]:
    """The keys of a calculated interval that is narrower than ± CMC, and so may not be stated."""
    keys = [
        column.key
        for column in table.columns
        if column.uncertainty == uncertainty and column.key.startswith(_INTERVAL_ENDS)
    ]
    ends = [end for key in keys if (end := number(row.get(key))) is not None]
    return keys if ends and max(ends) - min(ends) < 2 * floor else []
