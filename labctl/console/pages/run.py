"""The run screen and its actions, such as answering a prompt and stopping the run."""

import asyncio
import time
from typing import cast, get_args

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from labctl.console.live import LiveRun
from labctl.console.routing import REFUSED, Visit, action, go_to, page
from labctl.console.scene import overview
from labctl.console.templating import render
from labctl.console.trainer import SPEED
from labctl.journal.prompts import STOP, Answer, Position
from labctl.runner.stop_requests import request_stop

# A browser has six connections to a server for all its tabs. A stream would keep one for each
# tab, and the seventh could not send Stop; so a page asks again and again, and is held briefly.
_HELD_S = 0.4
_GLANCE_S = 0.02
_DONE = 204


def screen(visit: Visit) -> Response:
    run = visit.controller.run
    if run and run.is_batch:
        return visit.show("tiles.html", count=len(run.stations), address="/run/view")
    return visit.show("run.html") if run else go_to("/")


def elsewhere(visit: Visit) -> Response:
    scenes = visit.controller.external_runs.scenes()
    if visit.controller.is_running or not scenes:
        return go_to("/")
    return visit.show("tiles.html", count=len(scenes), address="/elsewhere/view")


def elsewhere_view(visit: Visit) -> Response:
    scenes = visit.controller.external_runs.scenes()
    if visit.controller.is_running or not scenes:
        return JSONResponse(None)
    is_going = any(scene.ended is None for scene in scenes.values())
    trouble = visit.controller.external_runs.trouble
    return JSONResponse(overview(scenes, trouble=trouble) | {"running": is_going})


async def view(request: Request) -> Response:
    """The screen's content, as soon as it is newer than the version `after`."""
    visit = await Visit.of(request)
    end = time.monotonic() + _HELD_S
    while (run := visit.controller.run) and run.version == visit.form["after"]:
        if time.monotonic() > end:
            break
        await asyncio.sleep(_GLANCE_S)
    if run is None:
        return JSONResponse(None)
    content = run.view()
    if run.trainer:
        content["parts"]["trainer"] = render("run/trainer.html", run=run, trainer=run.trainer)
    return JSONResponse(content)


def status(visit: Visit) -> Response:
    """What every other screen needs, to keep Stop and an alarm in view."""
    controller = visit.controller
    is_running = controller.is_running or controller.external_runs.seems_running()
    alarm = controller.alarm or controller.external_runs.trouble
    return JSONResponse({"running": is_running, "alarm": alarm or None})


def acknowledge(visit: Visit) -> Response:
    visit.controller.acknowledge()
    visit.controller.external_runs.trouble = ""
    return Response(status_code=_DONE)


def stop(visit: Visit) -> Response:
    controller = visit.controller
    is_its_own = controller.is_running or not controller.external_runs.seems_running()
    controller.external_runs.stop()
    controller.stop("Stopped by the operator.")
    return go_to("/run" if is_its_own else "/elsewhere")


def stop_station(visit: Visit) -> Response:
    run = _run_meant(visit)
    if run and visit.form["session"] in run.sessions:
        request_stop(visit.records, visit.form["session"])
    return Response(status_code=_DONE)


def answer(visit: Visit) -> Response:
    form, run = visit.form, _run_meant(visit)
    prompted = run.scene.prompted if run else None
    if run and prompted and form["prompt"] == str(prompted.number):
        fields = () if form["choice"] == STOP else prompted.prompt.fields
        values = {field.name: form.number(field) for field in fields}
        if form.faults:
            return JSONResponse(form.faults, REFUSED)
        run.inbox.answer(prompted.number, Answer(choice=form["choice"], values=values))
    return Response(status_code=_DONE)


def train(visit: Visit) -> Response:
    form, run = visit.form, _run_meant(visit)
    if run and (trainer := run.trainer):
        speed = form.number(SPEED) if form["speed"] else trainer.speed
        if form.faults:
            return JSONResponse(form.faults, REFUSED)
        trainer.set(speed, by_hand=form["hands"] == "mine" if form["hands"] else trainer.by_hand)
        if marking := form["on"] or form["off"]:
            trainer.move(marking, on=bool(form["on"]))
        if form["position"] in get_args(Position):
            trainer.shift(cast(Position, form["position"]))
        run.mark_changed()
    return Response(status_code=_DONE)


def _run_meant(visit: Visit) -> LiveRun | None:
    """None if the page that sent this was showing an earlier run."""
    run = visit.controller.run
    return run if run and run.key == visit.request.path_params["run"] else None


ROUTES = (
    action("/run", screen, "GET"),
    Route("/run/view", view),
    action("/run/status", status, "GET"),
    action("/run/stop", stop),
    action("/run/acknowledge", acknowledge),
    page("/elsewhere", elsewhere),
    page("/elsewhere/view", elsewhere_view),
    page("/run/{run}/stop", stop_station, "POST"),
    action("/run/{run}/answer", answer),
    action("/run/{run}/train", train),
)
