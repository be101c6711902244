"""The pages that manage user accounts and show the audit trail."""

from starlette.responses import Response

from labctl.accounts import managing, reviews
from labctl.accounts.people import all_accounts, find
from labctl.accounts.roles import Role
from labctl.accounts.trail import find_entries
from labctl.accounts.verify import verify_trail
from labctl.console.pages.login import new_password, visitor
from labctl.console.routing import Visit, go_to, page
from labctl.errors import InputError

_ENTRIES_A_PAGE = 50


def listing(visit: Visit) -> Response:
    form, records, by = visit.form, visit.records, visitor(visit)
    if visit.request.method == "POST":
        login, name = form.text("login", needed=True), form.text("name", needed=True)
        role = form.choice("role", list(Role))
        try:
            if password := new_password(form):
                managing.add(records, by, login, name, Role(role), password)
                return go_to("/users")
        except InputError as error:
            form.refusal = str(error)
    is_allowed = reviews.is_own_approval_allowed(records)
    return visit.show("users.html", users=all_accounts(records), roles=Role, is_allowed=is_allowed)


def own_work(visit: Visit) -> Response:
    reviews.allow_own_approval(visit.records, visitor(visit), visit.form["rule"] == "allow")
    return go_to("/users")


def user(visit: Visit) -> Response:
    form, records, by = visit.form, visit.records, visitor(visit)
    with records.database.reading() as connection:
        shown = find(connection, visit.request.path_params["login"])
    if visit.request.method == "POST":
        try:
            if form["action"] in ("disable", "enable"):
                managing.set_disabled(records, by, shown.login, form["action"] == "disable")
            elif form["action"] == "password":
                if password := new_password(form):
                    managing.set_password(records, by, shown.login, password)
            elif form.choice("role", list(Role)) and not form.faults:
                managing.set_role(records, by, shown.login, Role(form["role"]))
        except InputError as error:
            form.refusal = str(error)
        if not form.is_refused:
            return go_to("/users")
    form.typed["role"] = shown.role
    return visit.show("user.html", user=shown, roles=Role)


def audit(visit: Visit) -> Response:
    visitor(visit)
    form = visit.form
    found = find_entries(visit.records, form["search"], page=form.page(), size=_ENTRIES_A_PAGE)
    problems = verify_trail(visit.records) if form["check"] else None
    return visit.show("audit.html", page=found, problems=problems)


ROUTES = (
    page("/users", listing),
    page("/users", listing, "POST"),
    page("/users/own-work", own_work, "POST"),
    page("/user/{login}", user),
    page("/user/{login}", user, "POST"),
    page("/audit", audit),
)
