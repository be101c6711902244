"""`Summary`: the output of a calculation, in one form for terminal and console."""

from collections.abc import Mapping
from typing import NamedTuple

from labctl.results import Column, Figure, Table
from labctl.uncertainty import Budget

MOST_POINTS_PLOTTED = 4000


class Summary(NamedTuple):
    """The tables, sentences and plot of a calculation.

    `statements` follow the tables; `values` is what `--json` prints.
    """

    tables: tuple[Table, ...]
    statements: tuple[str, ...]
    figure: Figure
    values: Mapping[str, object]
    warnings: tuple[str, ...]


def labelled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def terms_table(budget: Budget) -> Table:
    """The budget of a sum, in which every term is its own contribution."""
    return Table(
        key="budget",
        title=f"Uncertainty of the {budget.measurand}",
        columns=(
            Column(key="name", heading="Term"),
            Column(key="distribution", heading="Distribution"),
            Column(key="u", heading="u", unit=budget.unit, uncertainty="u"),
            Column(key="dof", heading="ν", decimals=0),
            Column(key="percent", heading="Share", unit="%", decimals=1),
        ),
        rows=tuple(
            line.model_dump() | {"percent": 100 * line.share}
            for line in budget.lines
            if line.distribution != "exact"
        ),
    )


def coverage(budget: Budget) -> str:
    return f"k = {budget.k:.2f}, {100 * budget.probability:g} %"
