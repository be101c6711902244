"""All certificates: what waits, what is issued, and issuing or amending several at once."""

import io
import zipfile
from dataclasses import dataclass, field, replace
from datetime import datetime

from starlette.responses import JSONResponse, Response

from labctl import certificates
from labctl.certificates import Issued, Particulars, review
from labctl.certificates.content.gathering import gather
from labctl.certificates.searching import address_of, customers, find_issued, waiting
from labctl.certificates.signatures.keys import SigningKey
from labctl.certificates.store import in_force
from labctl.console.editing import fields
from labctl.console.forms import LONGEST_TEXT
from labctl.console.pages.certificate import PRESENTATION, tolerance_in
from labctl.console.routing import Visit, attachment, page
from labctl.console.signing import key_in
from labctl.errors import InputError, LabctlError
from labctl.files import validate
from labctl.records import Session

_A_PAGE = 25
_MOST_AT_ONCE = 50
_SHARED_TEXTS = ("customer", "customer_address", "order", "place")


@dataclass
class _Member:
    """One session of a batch. With a certificate `in_force`, issuing amends that."""

    session: Session
    in_force: Issued | None
    particulars: Particulars | None = None
    verdict: str = ""
    obstacles: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    number: str = ""

    @property
    def replaces(self) -> str:
        return self.in_force.number if self.in_force else ""


def listing(visit: Visit) -> Response:
    form, records = visit.form, visit.records
    return visit.show(
        "certificates.html",
        waiting=waiting(records, form["search"], page=form.page("waiting"), size=_A_PAGE),
        issued=find_issued(records, form["search"], page=form.page("issued"), size=_A_PAGE),
    )


def batch(visit: Visit) -> Response:
    """None is issued unless all can be."""
    form, members = visit.form, _members(visit)
    if not members:
        form.refusal = f"Tick from 1 to {_MOST_AT_ONCE} sessions or certificates first."
        return listing(visit)
    action = form["action"] if visit.request.method == "POST" else ""
    amends = ",".join(member.replaces for member in members)
    if action == "issue" and form["amends"] != amends:
        form.refusal = "A certificate has been issued meanwhile. Look at the list, and issue again."
    form.typed["amends"] = amends
    issued_by = form.text("issued_by", needed=action == "issue")
    is_amending = any(member.in_force for member in members)
    reason = form.text("reason", LONGEST_TEXT, needed=is_amending and action == "issue")
    key = key_in(visit, is_issuing=action == "issue")
    shared = _shared_particulars(visit)
    for member in members if not form.faults else ():
        _review(visit, member, shared)
    if action == "issue" and not form.is_refused:
        _issue(visit, members, issued_by, reason, key)
    elif action.startswith("draft ") and not form.faults:
        for member in members:
            if member.session.name == action.removeprefix("draft ") and member.particulars:
                why = reason if member.replaces else ""
                given = (visit.records, member.session.name, member.particulars)
                draft = certificates.draft(*given, replaces=member.replaces, reason=why)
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
        for member in _members(visit):
            if member.in_force:
                files = certificates.fetch(visit.records, member.replaces, member.session.name)
                archive.writestr(f"{files.stem}.pdf", files.pdf)
                archive.writestr(f"{files.stem}.xml", files.dcc)
        if not archive.namelist():
            raise InputError("Tick at least one certificate that has been issued.")
    return attachment("certificates.zip", content.getvalue())


def customer(visit: Visit) -> Response:
    return JSONResponse(address_of(visit.records, visit.form["name"]))


def _members(visit: Visit) -> list[_Member]:
    names = visit.form.ticked("of")
    found = {s.name: s for s in map(visit.records.load, names[: _MOST_AT_ONCE + 1])}
    ordered = sorted(found.values(), key=lambda session: session.started)
    members = [_Member(session, in_force(visit.records, session.name)) for session in ordered]
    return members if len(members) <= _MOST_AT_ONCE else []


def _shared_particulars(visit: Visit) -> dict[str, object]:
    """What is left empty stays as each session or certificate has it."""
    form = visit.form
    given: dict[str, object] = {name: form.text(name, LONGEST_TEXT) for name in _SHARED_TEXTS}
    given |= {"received": form.date("received"), "tolerance": tolerance_in(form)}
    if given["tolerance"]:
        form.text("unit", needed=True)
    if given["customer"]:
        # Or one customer's name would stand over another's address.
        form.text("customer_address", LONGEST_TEXT, needed=True)
    if form["laboratory"]:
        given["laboratory"] = visit.workspace.settings().laboratory
    return {name: value for name, value in given.items() if value} | fields.read(form, PRESENTATION)


def _review(visit: Visit, member: _Member, shared: dict[str, object]) -> None:
    own = dict(member.in_force.particulars) if member.in_force else {}
    try:
        given = validate(own | shared, Particulars, "The form")
        content = gather(visit.records, member.session, given, datetime.now().astimezone())
    except InputError as error:
        member.obstacles = [str(error)]
        return
    member.particulars = content.particulars
    member.obstacles = [f"It needs {what}." for what in review.missing(visit.records, content)]
    member.warnings = list(dict.fromkeys(review.warnings(visit.records, content)))
    member.verdict = content.main.conformity.verdict if content.main.conformity else ""


def _issue(
    visit: Visit, members: list[_Member], issued_by: str, reason: str, key: SigningKey | None
) -> None:
    if any(member.obstacles for member in members):
        visit.form.refusal = "Nothing was issued, since not all can be. The list says why."
        return
    for member in members:
        try:
            member.number = certificates.issue(
                visit.records,
                member.session.name,
                member.particulars,
                issued_by=issued_by,
                replaces=member.replaces,
                reason=reason if member.replaces else "",
                key=key,
            ).number
        except LabctlError as error:
            member.obstacles = [str(error)]
            visit.form.refusal = "Only those with a number were issued. The list says why."
            return


ROUTES = (
    page("/certificates", listing),
    page("/certificates/batch", batch),
    page("/certificates/batch", batch, "POST", takes_file=True),
    page("/certificates/download", download),
    page("/customers", customer),
)
