"""Creates the console's web application: all routes, behind the request checks of `guard`."""

import mimetypes
from importlib.util import find_spec
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from labctl.console.controller import Controller
from labctl.console.forms import Form
from labctl.console.gate import gated
from labctl.console.guard import Access, Guard
from labctl.console.logins import Logins
from labctl.console.pages import (
    certificate,
    certificates,
    equipment,
    field,
    login,
    plans,
    register,
    replay,
    results,
    reviews,
    run,
    sessions,
    setup,
    start,
    stations,
    users,
)
from labctl.console.routing import Visit
from labctl.errors import InputError, LabctlError

_PAGES = (
    *(start, stations, run, sessions, results, replay, certificate, certificates),
    *(setup, plans, register, equipment, field),
    *(login, reviews, users),
)


def routes() -> list[Route | Mount]:
    return [
        *(route for pages in _PAGES for route in pages.ROUTES),
        Mount("/static/plotly", StaticFiles(directory=_plotly_folder())),
        Mount("/static", StaticFiles(directory=Path(__file__).with_name("static"))),
    ]


def create_app(controller: Controller, access: Access) -> ASGIApp:
    app = Starlette(
        routes=gated(routes()),
        exception_handlers=dict.fromkeys((HTTPException, LabctlError, Exception), _explain),
    )
    # On some Windows computers the registry calls scripts plain text, which no browser will run.
    mimetypes.add_type("text/javascript", ".js")
    mimetypes.add_type("text/css", ".css")
    app.state.controller = controller
    app.state.logins = Logins(controller.records)
    return Guard(app, access)


def _plotly_folder() -> Path:
    """Found without importing the package, of which only the script is used."""
    spec = find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).with_name("package_data")


async def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, error.detail
    elif isinstance(error, LabctlError):
        status, message = (400 if isinstance(error, InputError) else 500), str(error)
    else:
        status, message = 500, f"A fault in labctl itself: {error!r}. A run is not affected."
    return Visit(request, Form({})).show("error.html", status, message=message)
