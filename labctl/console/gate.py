"""Checks the login and the role before each route, by the rules in `roles`."""

from collections.abc import Iterable
from urllib.parse import urlencode

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from labctl.accounts.trail import logged_in
from labctl.console.controller import Controller
from labctl.console.guard import is_from_this_computer
from labctl.console.logins import Login, Logins
from labctl.console.roles import RULES, WATCHED, LoginCheck, Rule
from labctl.errors import InputError

_IN_THE_CLEAR = (
    "This database has accounts now, and passwords must not cross the network in the clear. "
    "Start the console with --tls-cert and --tls-key."
)


def gated(routes: Iterable[Route | Mount]) -> list[Route | Mount]:
    """Copies of the routes, each behind a `Gate`.

    The originals serve every console of this process.
    """
    return [
        Mount(route.path, Gate(route.path, route.app))
        if isinstance(route, Mount)
        else Route(route.path, Gate(route.path, route.app), methods=route.methods)
        for route in routes
    ]


class Gate:
    """ASGI wrapper that checks who may use one route.

    It leaves the visitor's account in `request.state.account`, if there is one.
    """

    def __init__(self, path: str, app: ASGIApp) -> None:
        self._path = path
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        rule = RULES.get(f"{request.method.replace('HEAD', 'GET')} {self._path}")
        logins: Logins = request.app.state.logins
        if rule is None or rule.login_check is LoginCheck.PAGE:
            await run_in_threadpool(logins.read_accounts)
        elif rule.login_check is LoginCheck.RUN:
            await logins.glance_at_accounts()
        if not logins.accounts:
            return await self._app(scope, receive, send)
        if rule is None:
            raise HTTPException(403, "No role has been given this page, so no one may use it.")
        login = _valid(logins.find(request), rule, request.app.state.controller)
        if login and not login.has_expired and (_is_a_click(request) or self._path in WATCHED):
            login.keep_alive()
        request.state.account = login.account if login else None
        respond = _turn_away(request, rule, login) or self._app
        with logged_in(login.account.login if login else ""):
            return await respond(scope, receive, send)


def _valid(login: Login | None, rule: Rule, controller: Controller) -> Login | None:
    if login is None or rule.login_check is LoginCheck.STOP:
        return login
    run = controller.run
    if login.has_expired:
        # Someone with a weight in both hands cannot type a password.
        is_its_run = run is not None and run.key == login.run
        return login if rule.login_check is LoginCheck.RUN and is_its_run else None
    if run and run.is_going:
        login.run = run.key
    return login


def _is_a_click(request: Request) -> bool:
    """Pages also ask by themselves, which must not keep a deserted PC logged in."""
    return request.headers.get("sec-fetch-mode", "navigate") == "navigate"


def _turn_away(request: Request, rule: Rule, login: Login | None) -> Response | None:
    is_here, is_secure = is_from_this_computer(request), request.url.scheme == "https"
    # Without TLS another computer gets this far only with the token, which sufficed until now.
    if rule.login_check is LoginCheck.STOP and (is_here or not is_secure):
        return None
    if not (is_here or is_secure):
        raise HTTPException(403, _IN_THE_CLEAR)
    if rule.role is None:
        return None
    if login is None:
        return _ask_for_login(request)
    try:
        login.account.require(rule.role)
    except InputError as error:
        raise HTTPException(403, str(error)) from None
    return None


def _ask_for_login(request: Request) -> Response:
    """A person is led to the login. A script is refused, lest it take that page for its answer."""
    is_reading = request.method == "GET"
    if request.headers.get("sec-fetch-mode", "navigate" if is_reading else "") != "navigate":
        raise HTTPException(401, "Log in first.")
    wanted = f"{request.url.path}?{request.url.query}".rstrip("?")
    query = {"next": wanted} if is_reading else {"unsent": "yes"}
    return RedirectResponse(f"/login?{urlencode(query)}", 303)
