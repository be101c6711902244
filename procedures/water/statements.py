"""What a certificate says of the water bench."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from labctl.bench.procedure import Evidence
from labctl.results import Cell, Column, Point, Table
from labctl.uncertainty import Budget
from procedures.water.observations import ChoreDone
from procedures.water.plan import Arrangement

WEIGHED: dict[Arrangement, str] = {
    "supply": "the supply standing on the balance",
    "gauge": "the gauge standing on the balance",
}
K_NOTE = "k is Student's t at the effective degrees of freedom, for a coverage of 95.45 %."


def adjustment_statements(evidence: Evidence) -> Iterator[str]:
    adjustments = [done for done in evidence.of(ChoreDone) if done.chore == "adjust balance"]
    if days := sorted({done.day for done in adjustments}):
        yield f"The balance was adjusted before use, on {listed(days)}."


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def point_table(
    key: str, title: str, columns: Sequence[Column], points: Sequence[Point], note: str
) -> Table:
    rows = tuple({column.key: point.values[column.key] for column in columns} for point in points)
    return Table(key=key, title=title, columns=tuple(columns), rows=rows, note=note)


def monte_carlo_values(budget: Budget | None, key: str) -> dict[str, Cell]:
    """For a point's values. `key` ends in the unit, as in `error_mm`."""
    if budget is None or (trials := budget.monte_carlo) is None:
        return {}
    return {
        f"mc_u_{key}": trials.u,
        f"mc_low_{key}": trials.low,
        f"mc_high_{key}": trials.high,
        f"mc_validated_{key}": trials.validated,
    }


def monte_carlo_statements(budgets: Mapping[str, Budget]) -> Iterator[str]:
    """`budgets` are keyed by what to call them in a sentence."""
    runs = {name: run for name, budget in budgets.items() if (run := budget.monte_carlo)}
    if not runs:
        return
    count = f"{next(iter(runs.values())).trials:,}".replace(",", "\N{NO-BREAK SPACE}")
    opening = f"Monte Carlo (JCGM 101, {count} trials)"
    if failed := [name for name, run in runs.items() if not run.validated]:
        yield (
            f"{opening} does not validate the GUM interval of the {listed(failed)}. There the "
            "Monte Carlo interval is stated, and takes the place of ± U."
        )
    else:
        yield f"{opening} validates every GUM interval."


def interval_tables(budgets: Mapping[str, Budget]) -> Iterator[Table]:
    """It goes on the certificate if it has to stand in for the GUM anywhere."""
    rows: list[dict[str, Cell]] = [
        {
            "result": name.capitalize(),
            "unit": budget.unit,
            "value": budget.value,
            "U": budget.U,
            "low": run.low,
            "high": run.high,
            "validated": run.validated,
        }
        for name, budget in budgets.items()
        if (run := budget.monte_carlo)
    ]
    if not rows:
        return
    headings = {"value": "Value", "U": "GUM U", "low": "From", "high": "To"}
    yield Table(
        key="monte_carlo",
        title="Coverage intervals by Monte Carlo",
        columns=(
            Column(key="result", heading="Result"),
            *(Column(key=key, heading=text, uncertainty="U") for key, text in headings.items()),
            Column(key="unit", heading="Unit"),
            Column(key="validated", heading="GUM validated"),
        ),
        rows=tuple(rows),
        note="The intervals are probabilistically symmetric, for a coverage of 95.45 %.",
        on_certificate=not all(row["validated"] for row in rows),
    )
