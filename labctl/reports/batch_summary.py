"""Builds the summary table of a batch, with a row for each station."""

from collections.abc import Mapping

from labctl.records import Session
from labctl.reports.checks import checks_summary
from labctl.reports.listings import plain_table
from labctl.reports.tables import cell_text
from labctl.results import Cell, Result, Table


def batch_table(
    name: str, sessions: Mapping[str, Session | None], certificates: Mapping[str, str] | None = None
) -> Table:
    """None is a station that did not start. `certificates` has a word or number by station."""
    rows: list[dict[str, Cell]] = []
    for station, session in sessions.items():
        result = session.result if session else None
        row: dict[str, Cell] = {
            "Station": station,
            "Procedure": session.procedure if session else None,
            "Gauge": f"{session.gauge_model} {session.gauge_serial}" if session else None,
            "Status": session.status if session else "not started",
            "Largest": _largest(result) if result else None,
            "Checks": checks_summary(result).rstrip(".") if result else None,
        }
        rows.append(row | ({"Certificate": certificates.get(station)} if certificates else {}))
    simulated = any(session and session.simulated for session in sessions.values())
    note = "Largest: the result of greatest magnitude among the points, with its U."
    return plain_table("batch", f"{'SIMULATED ' * simulated}Batch {name}", rows, note)


def _largest(result: Result) -> str | None:
    table = result.tables[0]
    judged = next(column for column in table.columns if column.key == result.judged)
    rows = [row for row in table.rows if isinstance(row.get(judged.key), int | float)]
    if not rows:
        return None
    row = max(rows, key=lambda row: abs(float(row[judged.key] or 0)))
    text = cell_text(judged, row)
    if judged.uncertainty:
        text += f" ± {cell_text(judged.model_copy(update={'key': judged.uncertainty}), row)}"
    return f"{text} {judged.unit}".rstrip()
