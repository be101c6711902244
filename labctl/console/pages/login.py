"""The pages for logging in and out, and for changing one's own password."""

import re

from starlette.exceptions import HTTPException
from starlette.responses import Response

from labctl.accounts.managing import set_password
from labctl.accounts.passwords import authenticate
from labctl.accounts.people import Account
from labctl.console.forms import Form
from labctl.console.logins import Logins, cookie_name
from labctl.console.routing import Visit, go_to, page
from labctl.errors import InputError

# Browsers take //name and /\name for another site.
_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")


def show(visit: Visit) -> Response:
    return visit.show("login.html") if _logins(visit).accounts else go_to("/")


def log_in(visit: Visit) -> Response:
    form = visit.form
    name = form.text("login", needed=True)
    if form.faults or not _logins(visit).accounts:
        return show(visit)
    try:
        account = authenticate(visit.records, name, form["password"])
    except InputError as error:
        form.refusal = str(error)
        return show(visit)
    return _welcome(visit, account, form["next"] if _OWN_PAGE.fullmatch(form["next"]) else "/")


def log_out(visit: Visit) -> Response:
    _logins(visit).end(visit.request)
    response = go_to("/login")
    response.delete_cookie(cookie_name(visit.request))
    return response


def own_account(visit: Visit) -> Response:
    form, account = visit.form, visitor(visit)
    if visit.request.method == "POST" and (new := new_password(form)):
        try:
            authenticate(visit.records, account.login, form["password"])
            set_password(visit.records, account, account.login, new)
        except InputError as error:
            form.refusal = str(error)
        else:
            _logins(visit).read_accounts()
            return _welcome(visit, _logins(visit).accounts[account.login], "/account?saved=yes")
    return visit.show("account.html")


def visitor(visit: Visit) -> Account:
    """For the pages that mean nothing without accounts."""
    if visit.account is None:
        raise HTTPException(404, "This database has no accounts. Make one with: labctl users add")
    return visit.account


def new_password(form: Form) -> str:
    """Empty if it was refused."""
    if not form["new"]:
        form.faults["new"] = "This is needed."
    elif form["new"] != form["again"]:
        form.faults["again"] = "The two passwords differ."
    return "" if form.faults else form["new"]


def _welcome(visit: Visit, account: Account, path: str) -> Response:
    request, response = visit.request, go_to(path)
    _logins(visit).end(request)
    secret, is_secure = _logins(visit).begin(account), request.url.scheme == "https"
    response.set_cookie(cookie_name(request), secret, httponly=True, secure=is_secure)
    return response


def _logins(visit: Visit) -> Logins:
    logins: Logins = visit.request.app.state.logins
    return logins


ROUTES = (
    page("/login", show),
    page("/login", log_in, "POST"),
    page("/logout", log_out, "POST"),
    page("/account", own_account),
    page("/account", own_account, "POST"),
)
