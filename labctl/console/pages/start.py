"""The first screen: the instruments, the choice of a calibration, and what it will need."""

from dataclasses import replace

from starlette.responses import Response

from labctl.certificates.searching import customers
from labctl.console.forms import LONGEST_TEXT, Form
from labctl.console.routing import Visit, go_to, launch, page
from labctl.console.trainer import Trainer, suggest_training
from labctl.console.waiting import Waiting
from labctl.console.workspace import procedures
from labctl.errors import LabctlError
from labctl.framework.setup import Job
from labctl.runner.request import Request

_PUMP_PATIENCE_S = 3.0


def home(visit: Visit) -> Response:
    if other := other_screen(visit):
        return other
    if (stations := visit.workspace.stations()) and "" not in stations:
        return go_to("/stations")
    visit.form.typed.setdefault("procedure", next(iter(procedures()), ""))
    suggest_training(visit.form, visit.workspace.simulation)
    return _start_page(visit)


def other_screen(visit: Visit) -> Response | None:
    """Where to go while no calibration can be started."""
    if visit.controller.is_running:
        return go_to("/run")
    if not visit.workspace.has_bench:
        return go_to("/certificates")
    if visit.workspace.needs_setting_up:
        return go_to("/setup")
    return go_to("/elsewhere") if visit.workspace.running() else None


def start(visit: Visit) -> Response:
    job = job_in(visit.form)
    visit.form.choice("procedure", procedures())

    def begin(reason: str, trainer: Trainer | None) -> None:
        visit.controller.start({"": replace(_request(visit), job=job, reason=reason)}, trainer)

    return go_to("/run") if launch(visit, begin) else _start_page(visit)


def instruments(visit: Visit) -> Response:
    try:
        monitor = visit.controller.monitor(visit.form["procedure"], visit.form["station"])
        return visit.show("parts/instruments.html", monitor=monitor)
    except LabctlError as error:
        return visit.show("parts/trouble.html", message=str(error))


def waiting_sessions(visit: Visit) -> list[Waiting]:
    """A pump that takes longer than this to answer is reported after the page has loaded."""
    return visit.controller.waiting.look(_PUMP_PATIENCE_S)


def waiting(visit: Visit) -> Response:
    return visit.show("parts/waiting.html", waiting=waiting_sessions(visit))


def outline(visit: Visit) -> Response:
    try:
        request = _request(visit)
        survey = visit.controller.monitor(request.procedure).survey
        preview = survey.preview(request, visit.records) if survey else None
    except LabctlError as error:
        return visit.show("parts/trouble.html", message=str(error))
    return visit.show("parts/outline.html", preview=preview)


def _start_page(visit: Visit) -> Response:
    offered = procedures()
    folder = visit.workspace.plans
    plans = {name: folder.names(name) for name in offered}
    for name in offered:
        visit.form.typed.setdefault(f"plan-{name}", folder.first_offered(name))
    return visit.show(
        "start.html",
        procedures=offered,
        plans=plans,
        unusable_plans=folder.unusable(plans.values()),
        customers=customers(visit.records),
        waiting=waiting_sessions(visit),
        has_stations=any(visit.workspace.stations()),
    )


def _request(visit: Visit) -> Request:
    procedure = visit.form["procedure"]
    plan = visit.workspace.plans.load(procedure, visit.form[f"plan-{procedure}"])
    return visit.workspace.request(procedure, plan)


def job_in(form: Form) -> Job:
    return Job(
        operator=form.text("operator"),
        customer=form.text("customer"),
        customer_address=form.text("customer_address", LONGEST_TEXT),
        item=form.text("item"),
        order=form.text("order"),
        adjusted=bool(form["adjusted"]),
    )


ROUTES = (
    page("/", home),
    page("/", start, "POST"),
    page("/waiting", waiting),
    # Posted, because they speak to the instruments.
    page("/instruments", instruments, "POST"),
    page("/outline", outline, "POST"),
)
