"""The pages that list waiting and issued certificates, and issue or amend several at once."""

import io
import zipfile
from dataclasses import replace

from starlette.responses import JSONResponse, Response

from labctl import certificates
from labctl.certificates.batch import CertificateBatch
from labctl.certificates.searching import address_of, customers, find_issued, waiting
from labctl.certificates.signatures.keys import SigningKey
from labctl.console.editing import fields
from labctl.console.forms import LONGEST_TEXT
from labctl.console.pages.certificate import PRESENTATION, tolerance_in
from labctl.console.routing import Visit, attachment, page
from labctl.console.signing import key_in
from labctl.errors import InputError, LabctlError

_A_PAGE = 25
_MOST_AT_ONCE = 50
_SHARED_TEXTS = ("customer", "customer_address", "order", "place")


def listing(visit: Visit) -> Response:
    form, records = visit.form, visit.records
    return visit.show(
        "certificates.html",
        waiting=waiting(records, form["search"], page=form.page("waiting"), size=_A_PAGE),
        issued=find_issued(records, form["search"], page=form.page("issued"), size=_A_PAGE),
    )


def batch(visit: Visit) -> Response:
    """Ticking a session that has a certificate amends that."""
    form, ticked = visit.form, _ticked(visit)
    if not (members := ticked.members):
        form.refusal = f"Tick from 1 to {_MOST_AT_ONCE} sessions or certificates first."
        return listing(visit)
    action = form["action"] if visit.request.method == "POST" else ""
    amends = ",".join(member.replaces for member in members)
    if action == "issue" and form["amends"] != amends:
        form.refusal = "A certificate has been issued meanwhile. Look at the list, and issue again."
    form.typed["amends"] = amends
    issued_by = form.text("issued_by", needed=action == "issue")
    is_amending = any(member.replaces for member in members)
    reason = form.text("reason", LONGEST_TEXT, needed=is_amending and action == "issue")
    key = key_in(visit, is_issuing=action == "issue")
    shared = _shared_particulars(visit)
    if not form.faults:
        ticked.examine(shared, reason)
    if action == "issue" and not form.is_refused:
        _issue(visit, ticked, issued_by, key)
    elif action.startswith("draft ") and not form.faults:
        for member in members:
            if member.session.name == action.removeprefix("draft ") and member.particulars:
                draft = ticked.draft(member)
                return attachment(f"{draft.stem}.pdf", draft.pdf)
    return visit.show(
        "batch.html",
        members=members,
        is_amending=is_amending,
        customers=customers(visit.records),
        presentation=[replace(key, default=None) for key in PRESENTATION],
    )


def download(visit: Visit) -> Response:
    """The PDF and the DCC of each session's certificate in force."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in _ticked(visit).members:
            if member.replaces:
                files = certificates.fetch(visit.records, member.replaces, member.session.name)
                archive.writestr(f"{files.stem}.pdf", files.pdf)
                archive.writestr(f"{files.stem}.xml", files.dcc)
        if not archive.namelist():
            raise InputError("Tick at least one certificate that has been issued.")
    return attachment("certificates.zip", content.getvalue())


def customer(visit: Visit) -> Response:
    return JSONResponse(address_of(visit.records, visit.form["name"]))


def _ticked(visit: Visit) -> CertificateBatch:
    """Empty if there are too many."""
    names = visit.form.ticked("of")
    found = {s.name: s for s in map(visit.records.load, names[: _MOST_AT_ONCE + 1])}
    sessions = list(found.values()) if len(found) <= _MOST_AT_ONCE else []
    return CertificateBatch(visit.records, sessions, amends=True)


def _shared_particulars(visit: Visit) -> dict[str, object]:
    """What is left empty stays as each session or certificate has it."""
    form = visit.form
    given: dict[str, object] = {name: form.text(name, LONGEST_TEXT) for name in _SHARED_TEXTS}
    given |= {"received": form.date("received"), "tolerance": tolerance_in(form)}
    if given["tolerance"]:
        form.text("unit", needed=True)
    if given["customer"]:
        # Otherwise one customer's name would stand over another's address.
        form.text("customer_address", LONGEST_TEXT, needed=True)
    if form["laboratory"]:
        given["laboratory"] = visit.workspace.settings().laboratory
    return {name: value for name, value in given.items() if value} | fields.read(form, PRESENTATION)


def _issue(visit: Visit, ticked: CertificateBatch, issued_by: str, key: SigningKey | None) -> None:
    try:
        list(ticked.issue(issued_by, key))
    except LabctlError:
        if any(member.number for member in ticked.members):
            visit.form.refusal = "Only those with a number were issued. The list says why."
        else:
            visit.form.refusal = "Nothing was issued, since not all can be. The list says why."


ROUTES = (
    page("/certificates", listing),
    page("/certificates/batch", batch),
    page("/certificates/batch", batch, "POST", takes_file=True),
    page("/certificates/download", download),
    page("/customers", customer),
)
