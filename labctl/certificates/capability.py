"""Keeps every stated uncertainty at or above the laboratory's capability (CMC, ILAC P14)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context, Decimal

from labctl.bench.settings import Capability
from labctl.results import Cell, Column, Figure, Result, Table
from labctl.uncertainty.rounding import rounded_text

PERCENT = "%"
_INTERVAL_ENDS = ("low_", "high_")
_SIGNIFICANT = Context(prec=12)
_ROUNDED_UP = Context(prec=2, rounding=ROUND_CEILING)


def number(cell: Cell) -> float | None:
    return None if isinstance(cell, bool | str | None) else float(cell)


@dataclass
class Floors:
    """One procedure's CMCs, and what they have done to its result.

    `raised` holds the table's key, the row's index and the key of each U that was raised.
    """

    capabilities: Sequence[Capability]
    raised: set[tuple[str, int, str]] = field(default_factory=set)
    _replaced: dict[Decimal, float] = field(default_factory=dict)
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
        return result.model_copy(
            update={"tables": tables, "figures": figures, "formulas": formulas}
        )

    def stated(self, U: float, unit: str, first: Table, index: int) -> float:
        """What may be stated for a budget of the point that has this row in the first table."""
        if (floor := self._of_row.get((first.key, index, unit))) is not None:
            return _at_least(U, floor)
        return _at_least(self._following(U), self._floor(first, first.rows[index], unit))

    def _following(self, U: float) -> float:
        """A U that stands in a table is stated elsewhere as it is there."""
        return self._replaced.get(_denoised(U), U)

    def _table(self, table: Table) -> Table:
        rows = tuple(self._row(table, index) for index in range(len(table.rows)))
        return table.model_copy(update={"rows": rows})

    def _row(self, table: Table, index: int) -> dict[str, Cell]:
        row = dict(table.rows[index])
        # A U may have no column of its own, and only say how another is rounded.
        units = {c.uncertainty: c.unit for c in table.columns if c.uncertainty}
        calculated = {key: U for key in units if (U := number(row.get(key))) is not None}
        floors = {key: self._floor(table, row, units[key]) for key in calculated}
        _share_with_relative_form(floors, calculated, units)
        for key, U in calculated.items():
            self._of_row[table.key, index, units[key]] = floors[key]
            if (stated := _at_least(U, floors[key])) != U:
                row[key] = self._replaced[_denoised(U)] = stated
                row |= {c.key: None for c in table.columns if _is_end_of_interval(c, key)}
                self.raised.add((table.key, index, key))
        return row

    def _floor(self, table: Table, row: dict[str, Cell], unit: str) -> float:
        sizes = (
            number(row.get(column.key))
            for column in table.columns
            if column.unit == unit and column.uncertainty != column.key
        )
        size = abs(next((size for size in sizes if size is not None), 0.0))
        floors = (c.absolute + c.relative * size for c in self.capabilities if c.unit == unit)
        return max(floors, default=0.0)

    def _figure(self, figure: Figure) -> Figure:
        series = tuple(
            each.model_copy(update={"spread": tuple(map(self._following, each.spread))})
            if each.spread and each.kind == "points"
            else each
            for each in figure.series
        )
        return figure.model_copy(update={"series": series})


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


def _at_least(U: float, floor: float) -> float:
    """U itself if it is printed no lower than the floor; otherwise the floor, rounded up."""
    least = _denoised(floor)
    if not floor or Decimal(rounded_text(U, U)) >= least:
        return U
    return float(_ROUNDED_UP.plus(least))


def _denoised(value: float) -> Decimal:
    """Without the last bits of floating point, which would round 0.6 up to 0.61."""
    return _SIGNIFICANT.create_decimal_from_float(value)


def _is_end_of_interval(column: Column, uncertainty: str) -> bool:
    """The calculated interval would be narrower than ± CMC, so it is not stated."""
    return column.uncertainty == uncertainty and column.key.startswith(_INTERVAL_ENDS)
