"""Turns a session into flat tables for export. Numbers stay numbers, not text."""

from labctl.records import Records, Session
from labctl.reports.checks import check_sentences
from labctl.reports.listings import plain_table, readings_tables, session_facts
from labctl.results import Cell, Result, Table
from labctl.uncertainty.budget import Budget

_MONTE_CARLO = {"value", "u", "low", "high", "skewness", "kurtosis", "trials", "validated"}


def session_tables(records: Records, session: Session) -> list[Table]:
    """The points come first; an unfinished session starts with its readings."""
    readings = [
        table.model_copy(update={"key": f"readings-{table.key}"})
        for table in readings_tables(records, session)
    ]
    sealed: dict[str, Cell] = {"entries": session.entries, "seal": session.seal}
    about = plain_table("session", "Session", [session_facts(session) | sealed])
    result = session.result
    if result is None:
        return [*readings, about]
    tables = [*result.tables, *_budget_tables(result), *readings, _remarks(result), about]
    return [table for table in tables if table.rows]


def _budget_tables(result: Result) -> list[Table]:
    totals: list[dict[str, Cell]] = []
    lines: list[dict[str, Cell]] = []
    for point in result.points:
        for budget in point.budgets:
            place: dict[str, Cell] = {"point": point.label, "measurand": budget.measurand}
            totals.append(place | _total(budget))
            lines += [
                place
                | {"input": line.name}
                | line.model_dump(exclude={"name"})
                | {"unit of contribution": budget.unit}
                for line in budget.lines
            ]
    return [plain_table("budgets", "Budgets", lines), plain_table("totals", "Totals", totals)]


def _total(budget: Budget) -> dict[str, Cell]:
    gum = budget.model_dump(include={"unit", "value", "u", "dof", "k", "U", "probability"})
    trials = budget.monte_carlo.model_dump(include=_MONTE_CARLO) if budget.monte_carlo else {}
    return gum | {f"mc_{key}": value for key, value in trials.items()}


def _remarks(result: Result) -> Table:
    kinds = {
        "formula": result.formulas,
        "statement": result.statements,
        "departure": result.departures,
        "warning": result.all_warnings,
        "check": check_sentences(result),
    }
    rows: list[dict[str, Cell]] = [
        {"kind": kind, "text": text} for kind, texts in kinds.items() for text in texts
    ]
    return plain_table("remarks", "Remarks", rows)
