"""The pages behind a result: a point's budgets, its readings, and the bytes on the wire."""

from collections.abc import Collection

from starlette.exceptions import HTTPException
from starlette.responses import Response

from labctl.console.paging import page_of
from labctl.console.routing import Visit, page
from labctl.reports import budgets
from labctl.reports.listings import readings_tables, wire_table
from labctl.results import Table

_ROWS_A_PAGE = 200
_LAST_ENTRY = 2**62


def point(visit: Visit) -> Response:
    session, number = visit.session(), visit.request.path_params["number"]
    result = session.result
    if result is None or not 1 <= number <= len(result.points):
        raise HTTPException(404, f"Session {session.name} has no point {number}.")
    chosen = result.points[number - 1]
    first = result.tables[0]
    behind = [
        _only(table, set(chosen.readings)) for table in readings_tables(visit.records, session)
    ]
    return visit.show(
        "point.html",
        session=session,
        number=number,
        point=chosen,
        row=first.model_copy(update={"rows": first.rows[number - 1 : number], "title": ""}),
        readings=[table for table in behind if table.rows],
        budgets=budgets,
    )


def readings(visit: Visit) -> Response:
    session = visit.session()
    kinds = {table.key: table for table in readings_tables(visit.records, session)}
    # The room is always read first, and is seldom what one came for.
    usual = max(kinds, key=lambda kind: (kind != "Room", len(kinds[kind].rows)), default="")
    table = kinds.get(visit.form["kind"], kinds.get(usual))
    rows = page_of(table.rows if table else (), visit.form["page"], _ROWS_A_PAGE)
    return visit.show("readings.html", session=session, kinds=kinds, table=table, page=rows)


def wire(visit: Visit) -> Response:
    session, entry = visit.session(), visit.request.path_params["entry"]
    table = wire_table(visit.records, session, min(entry, _LAST_ENTRY))
    rows = page_of(table.rows, visit.form["page"], _ROWS_A_PAGE, from_end=True)
    return visit.show("wire.html", session=session, entry=entry, page=rows)


def _only(table: Table, entries: Collection[int]) -> Table:
    return table.model_copy(update={"rows": tuple(r for r in table.rows if r["entry"] in entries)})


ROUTES = (
    page("/sessions/{session}/points/{number:int}", point),
    page("/sessions/{session}/readings", readings),
    page("/sessions/{session}/readings/{entry:int}", wire),
)
