"""Tables and budgets as the lists of a DCC, with the digits that the PDF prints."""

import math
from collections.abc import Sequence

from labctl.certificates.capability import PERCENT, number
from labctl.certificates.elements import Element, contents, dcc, name, si
from labctl.certificates.units import digital_unit
from labctl.reports.budgets import budget_table
from labctl.reports.tables import cell_text, heading, is_numeric
from labctl.results import Cell, Column, Result, Table
from labctl.uncertainty.budget import Budget
from labctl.uncertainty.rounding import rounded_text


def table_list(table: Table, result: Result) -> Element:
    """Every column is a quantity. One that is a measurand also carries its U, k and coverage."""
    return dcc(
        "list",
        *(
            _quantity(
                table,
                column,
                [digital_unit(column.unit)],
                _expanded_uncertainties(table, column, result),
            )
            for column in table.columns
        ),
    )


def budget_list(budget: Budget) -> Element:
    table = budget_table(budget)
    own = [digital_unit(line.unit) for line in budget.lines]
    units = {
        "value": own,
        "u": own,
        "sensitivity": [digital_unit(budget.unit, per=line.unit) for line in budget.lines],
    }
    quantities = (
        _quantity(table, column, units.get(column.key, [digital_unit(column.unit)]))
        for column in table.columns
    )
    return dcc("list", *quantities)


def _quantity(
    table: Table, column: Column, units: Sequence[str | None], expanded: Element | None = None
) -> Element:
    """What is not a number in a known unit stays text, so that no reader misreads it."""
    texts = [cell_text(column, row) for row in table.rows]
    if None in units or not is_numeric(table, column) or "∞" in texts:
        cells = dcc("noQuantity", *(dcc("content", text) for text in texts))
        return dcc("quantity", name(heading(column)), cells)
    words = [f"Row {n}: {text}" for n, text in enumerate(texts, 1) if not _is_number(text)]
    values = si(
        "realListXMLList",
        si("valueXMLList", " ".join(text if _is_number(text) else "NaN" for text in texts)),
        si("unitXMLList", " ".join(filter(None, units))),
        expanded,
    )
    return dcc("quantity", name(column.heading), contents("description", words), values)


def _expanded_uncertainties(table: Table, column: Column, result: Result) -> Element | None:
    """A column may name a U only to be rounded like it, as a reference value does."""
    if column.uncertainty in (None, column.key):
        return None
    stated = []
    for row in table.rows:
        U = number(row.get(column.uncertainty or ""))
        if U is None or number(row.get(column.key)) is None:
            stated.append(None)
        elif budget := _budget_behind(table, column, row, result):
            stated.append((rounded_text(U, U), _coverage_factor(budget), f"{budget.probability:g}"))
        else:
            return None
    if not (known := next(filter(None, stated), None)):
        return None
    Us, ks, probabilities = zip(*(each or ("NaN", *known[1:]) for each in stated), strict=True)
    return si(
        "measurementUncertaintyUnivariateXMLList",
        si(
            "expandedMUXMLList",
            si("valueExpandedMUXMLList", " ".join(Us)),
            si("coverageFactorXMLList", " ".join(ks)),
            si("coverageProbabilityXMLList", " ".join(probabilities)),
        ),
    )


def _budget_behind(
    table: Table, column: Column, row: dict[str, Cell], result: Result
) -> Budget | None:
    """The budget whose measurand this cell is, or of which it is the relative form."""
    place, value = table.columns[0].key, number(row.get(column.key)) or 0.0
    budgets = [
        budget
        for point, first in zip(result.points, result.tables[0].rows, strict=True)
        if first.get(place) == row.get(place)
        for budget in point.budgets
    ]
    in_unit = [budget for budget in budgets if budget.unit == column.unit]
    if same := [budget for budget in in_unit if math.isclose(budget.value, value, rel_tol=1e-12)]:
        return same[0]
    if column.key == result.judged or column.unit == PERCENT:
        return next(iter(in_unit or budgets), None)
    return None


def _coverage_factor(budget: Budget) -> str:
    return f"{budget.k:.2f}"


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
