"""The list of sessions, one session, and carrying on with one that stopped early."""

from functools import partial

from starlette.responses import Response

from labctl.bench.history import History
from labctl.console.launching import launch
from labctl.console.links import linked_figure
from labctl.console.paging import page_of
from labctl.console.trainer import suggest_training
from labctl.console.visit import Visit, go_to, page
from labctl.records import Session

_SESSIONS_A_PAGE = 50


def listing(visit: Visit) -> Response:
    words = visit.form["search"].casefold().split()
    found = [session for session in reversed(visit.records.sessions()) if _has(session, words)]
    return visit.show("sessions.html", page=page_of(found, visit.form["page"], _SESSIONS_A_PAGE))


def overview(visit: Visit) -> Response:
    session = visit.session()
    result = session.result
    suggest_training(visit.form, visit.workplace.simulation)
    return visit.show(
        "session.html",
        session=session,
        history=History.load(visit.records, session.name),
        figures=[linked_figure(f, result, session.name) for f in result.figures] if result else [],
    )


def resume(visit: Visit) -> Response:
    has_begun = launch(visit, partial(visit.station.resume, visit.session()))
    return go_to("/run") if has_begun else overview(visit)


def _has(session: Session, words: list[str]) -> bool:
    text = " ".join(
        (
            f"{session.name} {session.started:%Y-%m-%d} {session.procedure} {session.status}",
            f"{session.gauge_model} {session.gauge_serial} {session.customer} {session.operator}",
            "simulated" * session.simulated,
        )
    ).casefold()
    return all(word in text for word in words)


ROUTES = (
    page("/sessions", listing),
    page("/sessions/{session}", overview),
    page("/sessions/{session}", resume, "POST"),
)
