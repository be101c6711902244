"""Who may use each route once there are accounts. A route that is not here is open to no one."""

from dataclasses import dataclass
from enum import Enum, auto

from labctl.accounts.roles import Role


class LoginCheck(Enum):
    """How the login is checked for a route."""

    PAGE = auto()
    # Never waits for the database, and a login that saw the run outlasts its own expiry here.
    RUN = auto()
    # As RUN, and needs no login at the bench's own PC.
    STOP = auto()


@dataclass(frozen=True)
class Rule:
    """Who may use a route. Without a `role`, anyone may."""

    role: Role | None
    login_check: LoginCheck = LoginCheck.PAGE


_ROUTES = {
    Rule(None): ("GET /login", "POST /login", "POST /logout"),
    # The login page shows Stop and an alarm too.
    Rule(None, LoginCheck.RUN): ("GET /static", "GET /static/plotly", "GET /run/status"),
    Rule(Role.technician, LoginCheck.STOP): ("POST /run/stop", "POST /run/{run}/stop"),
    Rule(Role.technician, LoginCheck.RUN): (
        *("GET /run", "GET /run/view", "POST /run/{run}/answer", "POST /run/{run}/train"),
        "POST /run/acknowledge",
    ),
    Rule(Role.technician): (
        *("GET /", "POST /", "POST /instruments", "POST /outline", "GET /waiting"),
        *("GET /stations", "POST /stations", "POST /stations/outline"),
        *("GET /elsewhere", "GET /elsewhere/view"),
        *("GET /sessions", "GET /sessions/{session}", "POST /sessions/{session}"),
        "GET /sessions/{session}/export.{kind}",
        "GET /sessions/{session}/points/{number:int}",
        *("GET /sessions/{session}/readings", "GET /sessions/{session}/readings/{entry:int}"),
        *("GET /sessions/{session}/replay", "GET /sessions/{session}/replay/view"),
        *("GET /reviews", "GET /sessions/{session}/review", "POST /sessions/{session}/send"),
        *("GET /certificates", "GET /sessions/{session}/certificate", "GET /customers"),
        *("GET /certificates/{number}.{kind}", "GET /certificates/download"),
        *("GET /register", "GET /register/charts", "GET /register/uses", "GET /gauges"),
        *("GET /field", "POST /field", "GET /field/copy"),
        *("GET /plans", "GET /plans/{procedure}", "POST /plans/{procedure}/forecast", "GET /setup"),
        *("GET /account", "POST /account", "GET /audit"),
    ),
    Rule(Role.signatory): (
        *("POST /sessions/{session}/approve", "POST /sessions/{session}/return"),
        "POST /sessions/{session}/certificate",
        *("GET /certificates/batch", "POST /certificates/batch"),
        *("GET /register/item", "GET /register/calibration", "GET /register/import"),
        *("POST /register/item", "POST /register/calibration", "POST /register/import"),
        *("POST /plans/{procedure}", "POST /setup"),
    ),
    Rule(Role.administrator): (
        *("GET /users", "POST /users", "POST /users/own-work"),
        *("GET /user/{login}", "POST /user/{login}"),
    ),
}
# No click leads to these, yet they show that someone is at work.
WATCHED = ("/elsewhere/view", "/run/{run}/answer")
RULES = {route: rule for rule, routes in _ROUTES.items() for route in routes}
