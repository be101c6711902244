"""Tables and budgets as the lists of a DCC, with the digits that the PDF prints."""

import math
from collections.abc import Sequence

from labctl.certificates.content.annex import StatedBudget, calculated_U
from labctl.certificates.content.capability import PERCENT, number
from labctl.certificates.dcc.elements import Element, content, contents, dcc, name, si
from labctl.certificates.dcc.units import digital_unit
from labctl.certificates.text import Verbatim, is_users
from labctl.reports.tables import NO_VALUE, cell_text, heading, is_numeric
from labctl.results import Column, Result, Table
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


def budget_list(stated: StatedBudget) -> Element:
    budget, table = stated.budget, stated.table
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
        kind = Verbatim if is_users(column) else str
        cells = dcc("noQuantity", *(content(kind(text or NO_VALUE)) for text in texts))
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
    stated: list[tuple[str, str, str] | None] = []
    for index, row in enumerate(table.rows):
        U = number(row.get(column.uncertainty or ""))
        if U is None or number(row.get(column.key)) is None:
            stated.append(None)
        elif budget := _budget_behind(table, column, index, result):
            k = _coverage_factor(table, budget)
            stated.append((rounded_text(U, U), f"{k:.2f}", f"{budget.probability:g}"))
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


def _budget_behind(table: Table, column: Column, index: int, result: Result) -> Budget | None:
    """The budget whose measurand this cell is, or of which it is the relative form."""
    row, is_first = table.rows[index], table.key == result.tables[0].key
    points = result.points[index : index + 1] if is_first else result.points
    budgets = [budget for point in points for budget in point.budgets]
    kin = [c for c in table.columns if c.unit != PERCENT] if column.unit == PERCENT else []
    for each in (column, *kin):
        value = number(row.get(each.key))
        for budget in budgets:
            if value is not None and budget.unit == each.unit and math.isclose(budget.value, value):
                return budget
    if is_first and column.key == result.judged:
        return next((budget for budget in budgets if budget.unit == column.unit), None)
    return None


def _coverage_factor(table: Table, budget: Budget) -> float:
    """For a Monte Carlo interval it is U/u, so that a reader who divides by it gets u."""
    if not budget.u or any(column.key == "k" for column in table.columns):
        return budget.k
    return calculated_U(budget) / budget.u


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
