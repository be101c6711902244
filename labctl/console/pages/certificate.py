"""The page for one session's certificate: preview, issue, amend and download."""

import base64
from datetime import datetime
from typing import get_args

from starlette.exceptions import HTTPException
from starlette.responses import Response

from labctl import certificates
from labctl.certificates import Files, Particulars, dates
from labctl.certificates.issuing import preview
from labctl.certificates.particulars import Rule
from labctl.certificates.searching import customers
from labctl.certificates.store import in_force
from labctl.console.editing import fields
from labctl.console.editing.keys import explained, keys_of, only
from labctl.console.forms import LONGEST_TEXT, Form
from labctl.console.routing import Visit, attachment, go_to, page
from labctl.console.signing import key_in
from labctl.errors import InputError
from labctl.files import validate
from labctl.journal.prompts import NumberField
from labctl.records import Session
from labctl.records.searching import earlier_of_gauge

_TEXTS = ("customer", "customer_address", "item", "order", "place", "before", "despite")
_MOST_EARLIER = 50
PRESENTATION = explained(
    only(keys_of(Particulars), "language", "annex"),
    {
        "language": "the DCC holds English too",
        "annex": "with the uncertainty budgets; the DCC has them in any case",
    },
)
_LIMIT = NumberField(name="limit", label="Limit", unit="", low=1e-6, high=1e6)
_GUARD = NumberField(name="guard_factor", label="Guard band", unit="× U", low=0.01, high=10)


def begin(visit: Visit) -> Response:
    session = _complete(visit)
    if current := in_force(visit.records, session.name):
        visit.form.typed = _as_typed(current.particulars)
        fields.fill(visit.form, PRESENTATION, dict(current.particulars))
    else:
        visit.form.typed = visit.workspace.header(session.name).job.model_dump(include=set(_TEXTS))
    return _show(visit, session)


def submit(visit: Visit) -> Response:
    form, session = visit.form, _complete(visit)
    is_issuing = form["action"] == "issue"
    issued_by = form.text("issued_by", needed=is_issuing)
    reason = form.text("reason", LONGEST_TEXT, needed=bool(form["replaces"]))
    key = key_in(visit, is_issuing=is_issuing)
    records, name, replaces = visit.records, session.name, form["replaces"]
    try:
        given = _particulars(visit, session)
        if form.faults:
            return _show(visit, session)
        if is_issuing:
            certificates.issue(
                records, name, given, issued_by=issued_by, replaces=replaces, reason=reason, key=key
            )
            return go_to(visit.request.url.path)
        pages = preview(records, name, given, replaces=replaces, reason=reason)
        draft = certificates.draft(records, name, given, replaces=replaces, reason=reason)
    except InputError as error:
        form.refusal = str(error)
        return _show(visit, session)
    return _show(visit, session, draft, [base64.b64encode(png).decode() for png in pages])


def download(visit: Visit) -> Response:
    number, kind = visit.request.path_params["number"], visit.request.path_params["kind"]
    if kind not in ("pdf", "xml"):
        raise HTTPException(404, "A certificate is a .pdf and an .xml file.")
    files = certificates.fetch(visit.records, number, visit.form["of"])
    return attachment(f"{files.stem}.{kind}", files.pdf if kind == "pdf" else files.dcc)


def _show(
    visit: Visit, session: Session, draft: Files | None = None, pages: list[str] | None = None
) -> Response:
    assert session.result is not None
    judged = next(c for c in session.result.tables[0].columns if c.key == session.result.judged)
    # A draft brings its own warnings, but Issue can be pressed without one.
    now, simulated = datetime.now().astimezone(), session.simulated
    clock_warnings = [] if draft else [*dates.warnings(visit.records, now, simulated=simulated)]
    return visit.show(
        "certificate.html",
        clock_warnings=clock_warnings,
        session=session,
        issued=certificates.issued(visit.records, session.name),
        current=in_force(visit.records, session.name),
        judged=judged,
        presentation=PRESENTATION,
        earlier=earlier_of_gauge(visit.records, session, _MOST_EARLIER),
        customers=customers(visit.records),
        draft=draft,
        pages=pages,
    )


def _complete(visit: Visit) -> Session:
    session = visit.session()
    if session.status != "complete":
        raise InputError(f"Session {session.name} is {session.status}, so it has no certificate.")
    return session


def _particulars(visit: Visit, session: Session) -> Particulars | None:
    """None if a field was refused."""
    form = visit.form
    given: dict[str, object] = {name: form.text(name, LONGEST_TEXT) for name in _TEXTS}
    given["received"] = form.date("received")
    if form["laboratory"]:
        given["laboratory"] = visit.workspace.settings().laboratory
    elif current := in_force(visit.records, session.name):
        given["laboratory"] = current.particulars.laboratory
    given |= {"tolerance": tolerance_in(form), **fields.read(form, PRESENTATION)}
    return None if form.faults else validate(given, Particulars, "The form")


def tolerance_in(form: Form) -> dict[str, object] | None:
    if not (form["limit"].strip() or form["rule"]):
        return None
    rule = form.choice("rule", get_args(Rule))
    has_band = rule != "simple" and form["guard_factor"].strip()
    return {
        "limit": form.number(_LIMIT),
        "unit": form.text("unit"),
        "rule": rule,
        "guard_factor": form.number(_GUARD) if has_band else 1.0,
        "specification": form.text("specification", LONGEST_TEXT),
    }


def _as_typed(particulars: Particulars) -> dict[str, str]:
    typed = particulars.model_dump(mode="json", include={*_TEXTS, "received"}, exclude_none=True)
    if tolerance := particulars.tolerance:
        typed |= {name: str(value) for name, value in tolerance.model_dump().items()}
    return typed


ROUTES = (
    page("/sessions/{session}/certificate", begin),
    page("/sessions/{session}/certificate", submit, "POST", takes_file=True),
    page("/certificates/{number}.{kind}", download),
)
