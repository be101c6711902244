"""The page that starts a batch: each station's procedure, plan and item, and the forecast."""

from dataclasses import replace

from starlette.responses import Response

from labctl.certificates.searching import customers
from labctl.console.pages.start import job_in, other_screen, waiting_sessions
from labctl.console.routing import Visit, go_to, launch, page
from labctl.console.trainer import Trainer, suggest_training
from labctl.console.workspace import procedures
from labctl.discovery.preview import preview_as_configured
from labctl.errors import InputError, LabctlError
from labctl.runner.request import Request
from labctl.runner.run import preflight

_USUAL_IN_TRAINING = 4


def show(visit: Visit) -> Response:
    if other := other_screen(visit):
        return other
    form, workspace = visit.form, visit.workspace
    suggest_training(form, workspace.simulation)
    for number, (station, bench) in enumerate(workspace.benches().items()):
        # Side by side, the procedure that leaves the operator free is the usual one.
        able = [n for n, p in procedures().items() if {*p.roles} <= {*bench.instruments()}]
        usual = max(able, key=lambda name: bool(workspace.plans.first_offered(name)), default="")
        if usual:
            form.typed[f"method-{station}"] = f"{usual}/{workspace.plans.first_offered(usual)}"
        if number <= _USUAL_IN_TRAINING or not workspace.has_own_bench:
            form.typed[f"use-{station}"] = station
    return _show(visit)


def start(visit: Visit) -> Response:
    for station in visit.form.ticked("use"):
        visit.form.text(f"item-{station}")
    job = job_in(visit.form)

    def begin(reason: str, trainer: Trainer | None) -> None:
        requests = {
            station: replace(
                request,
                job=job.model_copy(update={"item": visit.form.text(f"item-{station}")}),
                reason=reason,
            )
            for station, request in _requests(visit).items()
        }
        if len(requests) == 1:
            requests = {"": next(iter(requests.values()))}
        visit.controller.start(requests, trainer)

    return go_to("/run") if launch(visit, begin) else _show(visit)


def outline(visit: Visit) -> Response:
    try:
        requests = {s: replace(r, reason="A forecast.") for s, r in _requests(visit).items()}
        preflight(requests, visit.records)
        previews = {s: preview_as_configured(r, visit.records) for s, r in requests.items()}
    except LabctlError as error:
        return visit.show("parts/trouble.html", message=str(error))
    return visit.show("parts/outlines.html", previews=previews)


def _requests(visit: Visit) -> dict[str, Request]:
    requests = {}
    for station in filter(None, visit.form.ticked("use")):
        procedure, _, name = visit.form[f"method-{station}"].partition("/")
        plan = visit.workspace.plans.load(procedure, name)
        requests[station] = visit.workspace.request(procedure, plan, station)
    if not requests:
        raise InputError("Tick the stations to run.")
    return requests


def _show(visit: Visit) -> Response:
    workspace = visit.workspace
    return visit.show(
        "stations.html",
        benches={name: bench for name, bench in workspace.benches().items() if name},
        plans={name: workspace.plans.names(name) for name in procedures()},
        customers=customers(visit.records),
        waiting=waiting_sessions(visit),
    )


ROUTES = (
    page("/stations", show),
    page("/stations", start, "POST"),
    page("/stations/outline", outline, "POST"),
)
