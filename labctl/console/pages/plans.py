"""The pages that list plans, edit one in a form made from its model, and show its forecast."""

import re
import threading
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import Response

from labctl.console.editing import fields
from labctl.console.editing.keys import Keys, comments_of, explained, fitted, keys_of, only, without
from labctl.console.editing.saving import save
from labctl.console.plan_folder import owner_by_name
from labctl.console.routing import Visit, go_to, page
from labctl.console.workspace import procedures
from labctl.discovery.preview import preview_as_configured, rehearse_uncertainties
from labctl.errors import LabctlError
from labctl.framework.plan import Plan
from labctl.framework.procedure import Procedure
from labctl.reports.tables import file_stem
from labctl.runner.request import Request, Simulation, load_scenario
from labctl.settings.editing import Document
from labctl.starter import example_plans

_PREFIX = "plan."
_NAME = re.compile(r"\w[\w .-]{0,79}")
_ONE_REHEARSAL_AT_A_TIME = threading.Lock()


def listing(visit: Visit) -> Response:
    folder, offered = visit.workspace.plans, procedures()
    plans = {name: folder.names(name) for name in offered}
    return visit.show(
        "plans.html", procedures=offered, plans=plans, unusable=folder.unusable(plans.values())
    )


def edit(visit: Visit) -> Response:
    form, opened = visit.form, _opened(visit)
    form.typed |= {"version": opened.version, "name": form["from"].removesuffix(".toml")}
    keys = _keys(visit)
    fields.fill(form, keys, opened.data(), _PREFIX)
    _read(visit, keys)
    return _show(visit, keys)


def submit(visit: Visit) -> Response:
    form, keys = visit.form, _keys(visit)
    data, _ = _read(visit, keys)
    name = _file_name(visit)
    if not form.is_refused:
        target = Document.read(visit.workspace.plans.path / name, _opened(visit).text)
        if name not in (form["from"], form["warned_of"]):
            form.typed["version"] = ""
        form.typed["warned_of"] = name
        if save(form, target, data):
            return go_to(visit.request.url.path, **{"from": name, "saved": "yes"})
    return _show(visit, keys)


def forecast(visit: Visit) -> Response:
    """The time and what to lay out; if asked `for` it, the U, which takes seconds."""
    _, plan = _read(visit, _keys(visit))
    if plan is None:
        reason = visit.form.refusal or next(iter(visit.form.faults.values()))
        return visit.show("parts/trouble.html", message=f"This plan cannot be run. {reason}")
    try:
        request = _request(visit, plan)
        if visit.form["for"] != "uncertainty":
            preview = preview_as_configured(request, visit.records)
            return visit.show("parts/outline.html", preview=preview)
        with _ONE_REHEARSAL_AT_A_TIME:
            # A busy processor would upset the timing of the instruments' lines.
            is_busy = visit.controller.is_running
            table = None if is_busy else rehearse_uncertainties(request, visit.records)
        return visit.show("parts/expected.html", table=table)
    except LabctlError as error:
        return visit.show("parts/trouble.html", message=str(error))


def _procedure(visit: Visit) -> tuple[str, Procedure[Any]]:
    name, offered = visit.request.path_params["procedure"], procedures()
    if name not in offered:
        raise HTTPException(404, f"There is no procedure {name}.")
    return name, offered[name]


def _opened(visit: Visit) -> Document:
    return visit.workspace.plans.document(_procedure(visit)[0], visit.form["from"])


def _keys(visit: Visit) -> Keys:
    """In the order of the example, which has the weightiest first."""
    name, procedure = _procedure(visit)
    helps = {
        key: text
        for other in procedures().values()
        for key, text in comments_of(other.example("plan.toml")).items()
        if text and key.partition(".")[0] in (*Plan.model_fields, "settling")
    }
    own: dict[str, str] = {}
    for example in reversed(example_plans(name, procedure).values()):
        own |= {key: text for key, text in comments_of(example).items() if not own.get(key)}
    keys = explained(keys_of(procedure.plan), helps | {k: text for k, text in own.items() if text})
    return fitted((*only(keys, *own), *without(keys, *own)), [_opened(visit).data()])


def _read(visit: Visit, keys: Keys) -> tuple[dict[str, Any], Plan | None]:
    data = fields.read(visit.form, keys, _PREFIX)
    context = {"folder": visit.workspace.plans.path}
    return data, fields.check(visit.form, _procedure(visit)[1].plan, data, _PREFIX, context)


def _file_name(visit: Visit) -> str:
    """A new file is named after its procedure, so that no other takes it for its own."""
    form, procedure = visit.form, _procedure(visit)[0]
    name = form.text("name", needed=True).removesuffix(".toml")
    if f"{name}.toml" == form["from"]:
        return form["from"]
    if name and not _NAME.fullmatch(name):
        form.faults["name"] = "Use up to 80 letters, digits, spaces, points and hyphens."
    is_named_so = owner_by_name(name) == procedure
    return f"{name}.toml" if is_named_so else f"{file_stem(procedure)}-{name}.toml"


def _request(visit: Visit, plan: Plan) -> Request:
    """On the first station that has the instruments."""
    procedure = _procedure(visit)[0]
    if visit.workspace.needs_setting_up:
        return Request(procedure, plan, simulation=Simulation(load_scenario(None, procedure)))
    roles = {*_procedure(visit)[1].roles}
    able = (n for n, bench in visit.workspace.benches().items() if roles <= {*bench.instruments()})
    return visit.workspace.request(procedure, plan, next(able, ""))


def _show(visit: Visit, keys: Keys) -> Response:
    name, procedure = _procedure(visit)
    return visit.show("plan.html", name=name, procedure=procedure, keys=keys, prefix=_PREFIX)


ROUTES = (
    page("/plans", listing),
    page("/plans/{procedure}", edit),
    page("/plans/{procedure}", submit, "POST"),
    page("/plans/{procedure}/forecast", forecast, "POST"),
)
