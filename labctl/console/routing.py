"""Turns page functions into routes, and defines what they receive (`Visit`) and return."""

import mimetypes
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from labctl.accounts.people import Account
from labctl.console.controller import Controller
from labctl.console.forms import LONGEST_TEXT, NAME_FIELDS, Form
from labctl.console.templating import render
from labctl.console.trainer import Trainer
from labctl.console.workspace import Workspace
from labctl.errors import InputError, LabctlError, UnfitEquipment
from labctl.records import Records, Session

REFUSED = 422
_MOST_FIELDS = 3000


@dataclass(frozen=True)
class Visit:
    """One request, as a page function receives it.

    `form` holds what was posted, or else the query.
    """

    request: Request
    form: Form
    upload: UploadFile | None = None

    @classmethod
    async def of(cls, request: Request, *, takes_file: bool = False) -> "Visit":
        if request.method != "POST":
            return cls(request, Form(request.query_params))
        posted = await request.form(max_files=int(takes_file), max_fields=_MOST_FIELDS)
        typed = {name: text for name, text in posted.items() if isinstance(text, str)}
        files = (each for each in posted.values() if not isinstance(each, str) and each.filename)
        visit = cls(request, Form(typed), next(files, None))
        if visit.account:
            visit.form.typed |= dict.fromkeys(NAME_FIELDS, visit.account.name)
        return visit

    @property
    def account(self) -> Account | None:
        """Who is logged in; always None in a database without accounts."""
        return getattr(self.request.state, "account", None)

    @property
    def controller(self) -> Controller:
        controller: Controller = self.request.app.state.controller
        return controller

    @property
    def workspace(self) -> Workspace:
        return self.controller.workspace

    @property
    def records(self) -> Records:
        return self.workspace.records

    def uploaded(self) -> Path | None:
        """The file sent now or, by the form's `upload`, before: a refusal does not lose it."""
        uploads = self.controller.uploads
        if self.upload:
            self.form.typed["upload"] = uploads.keep(self.upload.filename or "", self.upload.file)
        if (path := uploads.find(self.form["upload"])) is None:
            self.form.faults["file"] = "Choose a file."
        return path

    def session(self) -> Session:
        """The one that the path names."""
        name = self.request.path_params["session"]
        try:
            return self.records.load(name)
        except InputError:
            raise HTTPException(404, f"There is no session {name}.") from None

    def show(self, template: str, status: int = 200, **context: object) -> Response:
        shared = {"form": self.form, "path": self.request.url.path, "controller": self.controller}
        shared["account"] = self.account
        is_refused = status == 200 and self.form.is_refused
        return HTMLResponse(render(template, **shared | context), REFUSED if is_refused else status)


def go_to(path: str, **query: str) -> Response:
    return RedirectResponse(f"{path}?{urlencode(query)}" if query else path, 303)


def attachment(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{quote(name)}"'}
    return Response(content, headers=headers, media_type=mimetypes.guess_type(name)[0])


def page(
    path: str,
    respond: Callable[[Visit], Response],
    method: str = "GET",
    *,
    takes_file: bool = False,
) -> Route:
    """Served on a worker thread, since it may wait for the database or an instrument."""

    async def endpoint(request: Request) -> Response:
        try:
            return await run_in_threadpool(respond, await Visit.of(request, takes_file=takes_file))
        finally:
            await request.close()

    return Route(path, endpoint, methods=[method])


def action(path: str, respond: Callable[[Visit], Response], method: str = "POST") -> Route:
    """Served at once, however busy the workers are. It must never wait."""

    async def endpoint(request: Request) -> Response:
        return respond(await Visit.of(request))

    return Route(path, endpoint, methods=[method])


def launch(visit: Visit, begin: Callable[[str, Trainer | None], None]) -> bool:
    """Call `begin(reason, trainer)`. Returns whether it began; if not, the form says why."""
    form = visit.form
    reason = form.text("reason", LONGEST_TEXT)
    trainer = Trainer.from_form(form) if visit.workspace.simulation else None
    if form.faults:
        return False
    try:
        begin(reason, trainer)
    except UnfitEquipment as error:
        form.faults["reason"] = f"{' '.join(error.objections)} Say why the run may go ahead."
    except LabctlError as error:
        form.refusal = str(error)
    return not form.is_refused
