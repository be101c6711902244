"""The pages that edit the equipment register: an item, a calibration, or an import from a file."""

from collections.abc import Mapping
from typing import Any

from starlette.responses import Response

from labctl.console.editing import fields
from labctl.console.editing.keys import Keys, explained, keys_of, without
from labctl.console.forms import LONGEST_TEXT
from labctl.console.routing import Visit, go_to, page
from labctl.console.uploads import as_sent
from labctl.errors import InputError
from labctl.register.edits import merging, withdrawing
from labctl.register.importing import read_entries
from labctl.register.items import Calibration, Item
from labctl.register.store import Edit, Revision, items, revise, revisions

_HELP = {
    "id": "the name by which the bench file and certificates cite it; it cannot be changed later",
    "serial": "if given, a run checks it against the instrument's own",
    "nominal_g": "weights only",
    "class": "weights only, after OIML R 111",
    "retired": "out of use: never due, and no run applies its calibration",
    "certificate": "its number",
    "due": "when the next calibration is due",
    "conventional_g": "the whole conventional mass, not its deviation",
    "U_g": "its expanded uncertainty",
    "k": "the coverage factor",
    "corrections": "one row for each line of the certificate: true value = indication + "
    "correction, all in the quantity's unit",
}
_CHANGED_MEANWHILE = (
    "This item has been changed since you opened it, and nothing was saved. "
    "Saving again puts what is here in place of these changes:"
)


def item(visit: Visit) -> Response:
    form, history = visit.form, _history(visit)
    known = _plain(history[-1].item) if history else {}
    keys = without(explained(keys_of(Item), _HELP), "calibrations", "id" if known else "retired")
    if visit.request.method != "POST":
        form.typed["version"] = str(len(history))
        fields.fill(form, keys, known, "item.")
    else:
        kept = {key: known[key] for key in ("id", "calibrations") if known}
        data = fields.read(form, keys, "item.") | kept
        if not known and data.get("id") in {each.id for each in items(visit.records)}:
            form.faults["item.id"] = "The register has this id already."
        new = fields.check(form, Item, data, "item.")
        if _revise(visit, history, lambda _: [new] if new else []) and new:
            return go_to("/register" if known else "/register/calibration", id=new.id, saved="yes")
    return visit.show("item_form.html", keys=keys)


def calibration(visit: Visit) -> Response:
    form, history = visit.form, revisions(visit.records, visit.form["id"])
    standing, number = history[-1].item, form["certificate"]
    keys = _calibration_keys(standing)
    if visit.request.method != "POST":
        form.typed["version"] = str(len(history))
        given = {each["certificate"]: each for each in _plain(standing)["calibrations"]}
        fields.fill(form, keys, given.get(number, {}), "calibration.")
    elif _revise(visit, history, _calibrating(visit, standing, keys)):
        return go_to("/register", id=standing.id, saved="yes")
    return visit.show("calibration_form.html", item=standing, keys=keys)


def import_file(visit: Visit) -> Response:
    path = visit.uploaded() if visit.request.method == "POST" else None
    made = None
    if path:
        try:
            entries = read_entries(path, visit.form["decimal"] or None)
            made = _store(visit, merging(entries, path.name))
        except InputError as error:
            visit.form.faults["file"] = as_sent(error, path)
    return visit.show("import.html", kept=path, made=made)


def _history(visit: Visit) -> list[Revision]:
    return revisions(visit.records, visit.form["id"]) if visit.form["id"] else []


def _plain(standing: Item) -> dict[str, Any]:
    return standing.model_dump(mode="json", by_alias=True)


def _calibration_keys(standing: Item) -> Keys:
    others = ("corrections",) if standing.kind == "weight" else ("conventional_g", "U_g", "k")
    return without(explained(keys_of(Calibration), _HELP), *others)


def _calibrating(visit: Visit, standing: Item, keys: Keys) -> Edit:
    form = visit.form
    if form["action"] == "withdraw":
        return withdrawing(standing.id, form["certificate"])
    data = fields.read(form, keys, "calibration.")
    if standing.kind == "weight":
        lacking = (key for key in ("conventional_g", "U_g") if key not in data)
        form.faults = {f"calibration.{key}": "This is needed." for key in lacking} | form.faults
    if (new := fields.check(form, Calibration, data, "calibration.")) is None:
        return lambda _: []
    each = [new if old.certificate == form["certificate"] else old for old in standing.calibrations]
    whole = dict(standing) | {
        "calibrations": each if new in each and form["certificate"] else [*each, new]
    }
    checked = fields.check(form, Item, whole)
    return lambda _: [checked] if checked else []


def _revise(visit: Visit, history: list[Revision], edit: Edit) -> bool:
    form, seen = visit.form, visit.form.page("version")

    def if_unchanged(register: Mapping[str, Item]) -> list[Item]:
        edited = list(edit(register))
        if any(register.get(new.id) != (history[-1].item if history else None) for new in edited):
            raise InputError("This item was changed at the same moment. Save again.")
        return edited

    if history and seen != len(history):
        form.refusal, form.typed["version"] = _CHANGED_MEANWHILE, str(len(history))
        form.details = "\n".join(f"{r.by}: {d}" for r in history[seen:] for d in r.differences)
    try:
        return _store(visit, if_unchanged) is not None
    except InputError as error:
        form.refusal = str(error)
        return False


def _store(visit: Visit, edit: Edit) -> list[Revision] | None:
    """None if the form is at fault."""
    form = visit.form
    by, why = form.text("by", needed=True), form.text("why", LONGEST_TEXT)
    try:
        return None if form.is_refused else revise(visit.records, edit, by=by, why=why)
    except InputError as error:
        if " with --why" not in str(error):
            raise
        form.faults["why"] = str(error).replace(" with --why", "")
        return None


ROUTES = tuple(
    page(path, respond, method, takes_file=respond is import_file)
    for path, respond in (
        ("/register/item", item),
        ("/register/calibration", calibration),
        ("/register/import", import_file),
    )
    for method in ("GET", "POST")
)
