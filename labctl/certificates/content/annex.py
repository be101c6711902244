"""Prepares the uncertainty budgets for a certificate's annex."""

from dataclasses import dataclass

from labctl.certificates.content.capability import CmcLimits, at_least
from labctl.reports.budgets import budget_table, result_sentence, validation_sentence
from labctl.results import Cell, Result, Table
from labctl.uncertainty.budget import Budget, BudgetLine
from labctl.uncertainty.rounding import rounded_text, statement

_SENSITIVITY_DIGITS = 4


@dataclass(frozen=True)
class StatedBudget:
    budget: Budget
    table: Table


def calculated_U(budget: Budget) -> float:
    """The GUM's U or, where Monte Carlo does not validate it, the further end of that interval."""
    trials = budget.monte_carlo
    if trials is None or trials.validated:
        return budget.U
    return max(budget.value - trials.low, trials.high - budget.value)


def stated_budgets(result: Result, cmc_limits: CmcLimits) -> list[StatedBudget]:
    stated = []
    for index, point in enumerate(result.points):
        for budget in point.budgets:
            either = (budget.U, calculated_U(budget))
            floor = max(cmc_limits.under(U, budget.unit, result.tables[0], index) for U in either)
            stated.append(_stated(budget, point.label, floor))
    return stated


def _stated(budget: Budget, label: str, floor: float) -> StatedBudget:
    title = budget.title or _in_words(budget.measurand)
    title = title if label in title else f"{title} at {label}"
    # A word takes a capital; a symbol such as k or dT must keep its case.
    title = title[0].upper() + title[1:] if title[:3].isalpha() and title[:3].islower() else title
    table = budget_table(budget, title=title)
    rows = tuple(row | _for_print(line) for row, line in zip(table.rows, budget.lines, strict=True))
    note = _sentence(budget, floor)
    return StatedBudget(budget, table.model_copy(update={"rows": rows, "note": note}))


def _for_print(line: BudgetLine) -> dict[str, Cell]:
    return {
        "name": _in_words(line.name),
        "sensitivity": float(f"{line.sensitivity:.{_SENSITIVITY_DIGITS}g}"),
    }


def _sentence(budget: Budget, floor: float) -> str:
    named = budget.model_copy(update={"measurand": _in_words(budget.measurand)})
    calculated = calculated_U(budget)
    U = at_least(calculated, floor)
    if calculated != U or at_least(budget.U, floor) != budget.U:
        why = (
            "Monte Carlo's U is stated, as the GUM's lies below the CMC"
            if calculated == U
            else "The CMC is stated, as the calculated U is smaller"
        )
        u = f"{rounded_text(budget.u, budget.u)} {budget.unit}"
        return f"{named.measurand} = {statement(budget.value, U, budget.unit)}. {why} (u = {u})."
    trials = budget.monte_carlo
    return result_sentence(named) + (f" {validation_sentence(budget, trials)}" if trials else "")


def _in_words(name: str) -> str:
    return name.replace("_", " ")
