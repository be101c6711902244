"""The pages that list sessions, and show, export or resume one."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import Response

from labctl.accounts.reviews import note_resumed
from labctl.console.routing import Visit, attachment, go_to, launch, page
from labctl.console.trainer import suggest_training
from labctl.exchange import export_session
from labctl.records.searching import find_sessions
from labctl.reports.tables import file_stem
from labctl.results import Figure, Result, Series
from labctl.runner.history import History

_SESSIONS_A_PAGE = 50


def listing(visit: Visit) -> Response:
    form = visit.form
    found = find_sessions(visit.records, form["search"], page=form.page(), size=_SESSIONS_A_PAGE)
    return visit.show("sessions.html", page=found)


def overview(visit: Visit) -> Response:
    session = visit.session()
    result = session.result
    suggest_training(visit.form, visit.workspace.simulation)
    return visit.show(
        "session.html",
        session=session,
        history=History.load(visit.records, session.name),
        figures=[_linked_figure(f, result, session.name) for f in result.figures] if result else [],
    )


def resume(visit: Visit) -> Response:
    controller, session = visit.controller, visit.session()
    name = session.batch if session.batch and visit.form["action"] == "batch" else session.name
    has_begun = launch(visit, partial(controller.resume, name))
    if has_begun and visit.account and controller.run:
        note_resumed(visit.records, visit.account, controller.run.sessions)
    return go_to("/run") if has_begun else overview(visit)


def export(visit: Visit) -> Response:
    session, kind = visit.session(), visit.request.path_params["kind"]
    if kind not in ("xlsx", "zip"):
        raise HTTPException(404, "A session is exported as .xlsx or .zip.")
    with TemporaryDirectory() as folder:
        path = Path(folder, f"{file_stem(session.name)}.{kind}")
        export_session(visit.records, session.name, path)
        return attachment(path.name, path.read_bytes())


def _linked_figure(figure: Figure, result: Result, session: str) -> dict[str, Any]:
    """The figure as plain data, with `links` beside each series that has one marker a point."""
    links = [f"/sessions/{session}/points/{n}" for n in range(1, len(result.points) + 1)]
    return figure.model_dump() | {
        "series": [
            series.model_dump() | {"links": links if _plots_the_points(series, result) else None}
            for series in figure.series
        ]
    }


def _plots_the_points(series: Series, result: Result) -> bool:
    """Whether the series plots the result's points.

    Only identical numbers count, because a wrong link would be worse than none.
    """
    rows = result.tables[0].rows
    columns = (tuple(row.get(column.key) for row in rows) for column in result.tables[0].columns)
    return series.kind == "points" and len(rows) == len(result.points) and series.y in columns


ROUTES = (
    page("/sessions", listing),
    page("/sessions/{session}", overview),
    page("/sessions/{session}", resume, "POST"),
    page("/sessions/{session}/export.{kind}", export),
)
