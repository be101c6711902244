"""`labctl certificate` and `certificates`: draft, issue, amend and list certificates."""

import re
from contextlib import ExitStack
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.login import as_signatory
from labctl.cli.options import DEFAULT_DB, AsJson, Db, SessionName
from labctl.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from labctl.certificates import Files, Issued, SigningKey
    from labctl.records import Records, Session

commands = typer.Typer()

_DRAFT = "This is a draft. To issue it, give the same options and --issue NAME."


class Rule(StrEnum):
    simple = "simple"
    guard_band = "guard-band"
    four_outcomes = "four-outcomes"


@commands.command()
def certificate(
    session: SessionName,
    out: Annotated[Path, typer.Option(help="The folder to write into.")] = Path(),
    issued_by: Annotated[
        str | None,
        typer.Option("--issue", metavar="NAME", help="Issue it, on this person's authority."),
    ] = None,
    sign: Annotated[
        Path | None,
        typer.Option(metavar="KEY.p12", help="Sign both files with this key; needs --issue."),
    ] = None,
    amend: Annotated[
        str, typer.Option(metavar="NUMBER", help="Replace this certificate; needs --reason.")
    ] = "",
    reason: Annotated[str, typer.Option(help="Why the certificate is amended.")] = "",
    number: Annotated[
        str, typer.Option(help="Write this stored certificate, even if it has been replaced.")
    ] = "",
    customer: Annotated[str | None, typer.Option(help="In place of the session's.")] = None,
    customer_address: Annotated[str | None, typer.Option(help="In place of the session's.")] = None,
    item: Annotated[str | None, typer.Option(help="Inventory number or condition.")] = None,
    order: Annotated[str | None, typer.Option(help="The order's number.")] = None,
    place: Annotated[str | None, typer.Option(help="Where, if not at the laboratory.")] = None,
    received: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], help="When the gauge came in.")
    ] = None,
    bench: Annotated[
        Path | None, typer.Option(help="Take [laboratory] from this file, not from the session.")
    ] = None,
    before: Annotated[
        str | None, typer.Option(metavar="SESSION", help="The session before an adjustment.")
    ] = None,
    tolerance: Annotated[
        str | None,
        typer.Option(metavar="LIMIT", help="State conformity with ± this, as in '5 g'; or 'none'."),
    ] = None,
    rule: Annotated[Rule | None, typer.Option(help="The agreed decision rule.")] = None,
    guard_factor: Annotated[
        float | None, typer.Option(help="The guard band in multiples of U; by default 1.")
    ] = None,
    specification: Annotated[
        str | None, typer.Option(help="Where the tolerance comes from.")
    ] = None,
    despite: Annotated[
        str | None, typer.Option(metavar="REASON", help="Why to issue it although a check failed.")
    ] = None,
    annex: Annotated[
        bool | None,
        typer.Option("--annex/--no-annex", help="Print the budgets. The DCC always has them."),
    ] = None,
    language: Annotated[
        str | None, typer.Option(metavar="en|de|es|pt", help="The DCC holds English too.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Write a session's certificate, or a batch's, as PDF/A and DCC.

    It is a draft until it is issued. For a session that has been issued, and without further
    options, the stored files are written again.
    """
    from labctl.certificates import Particulars, draft, issue
    from labctl.certificates.files import make_folder
    from labctl.certificates.store import find
    from labctl.cli.output import print_json, tell, warn
    from labctl.cli.signatures import unlock
    from labctl.files import validate
    from labctl.records import Records
    from labctl.settings.instruments import load_benches
    from labctl.sync import certifying

    given = _given(
        customer=customer,
        customer_address=customer_address,
        item=item,
        order=order,
        place=place,
        received=received and received.date(),
        laboratory=bench and next(iter(load_benches(bench).values())).laboratory,
        before=before,
        despite=despite,
        annex=annex,
        language=language and language.lower(),
    ) | _conformity(
        tolerance,
        _given(rule=rule and rule.value, guard_factor=guard_factor, specification=specification),
    )
    is_new = bool(given or amend or reason or issued_by is not None)
    if number and is_new:
        raise InputError("A stored certificate never changes. To replace it, use --amend.")
    if sign and issued_by is None:
        raise InputError("A certificate is signed as it is issued. Give --issue NAME with --sign.")
    key = unlock(sign) if sign else None
    with Records(db) as own, ExitStack() as stack:
        batch = own.batch(session)
        names = [each.name for each in batch or [own.load(session)]]
        name = names[0]
        records = stack.enter_context(certifying(own, names, warn, issuing=issued_by is not None))
        if issued_by is not None:
            issued_by = stack.enter_context(as_signatory(records, issued_by))
        old = dict(find(records, amend, name).particulars) if amend else {}
        particulars = validate(old | given, Particulars, "The certificate's options")
        # Before a number is taken, so that a mistyped folder does not cost one.
        make_folder(out)
        if batch:
            if amend or reason or number:
                raise InputError(
                    "--amend, --reason and --number are for one session, not for a batch."
                )
            made = _certify_batch(records, batch, given, issued_by, key)
            return _write_batch(batch, made, out, as_json)
        if issued_by is None:
            files = None if is_new else _stored(records, name, number)
            files = files or draft(records, name, particulars, replaces=amend, reason=reason)
        else:
            files = issue(
                records,
                name,
                particulars,
                issued_by=issued_by,
                replaces=amend,
                reason=reason,
                key=key,
            )
            _tell_issued(records, files)
    report = _write(files, name, out)
    if as_json:
        print_json(report)
    elif not files.number:
        tell(_DRAFT)
    return None


@commands.command()
def certificates(
    session: Annotated[
        str | None, typer.Argument(help="A session or batch; by default all.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """List the issued certificates."""
    from labctl.certificates import issued
    from labctl.cli.output import print_json, print_table, say
    from labctl.records import Records
    from labctl.results import Column, Table

    with Records(db) as records:
        batch = records.batch(session) if session else []
        names = [each.name for each in batch] if batch else [session]
        rows = tuple(_row(each) for name in names for each in issued(records, name))
    if as_json:
        print_json({"certificates": rows})
    elif rows:
        keys = ("number", "issued", "issued_by", "session", "customer", "replaced_by")
        columns = tuple(Column(key=key, heading=key.replace("_", " ").capitalize()) for key in keys)
        print_table(Table(key="certificates", title="", columns=columns, rows=rows))
    else:
        say(
            f"No certificate has been issued {f'for session {session}' if session else f'in {db}'}."
        )


def _certify_batch(
    records: "Records",
    sessions: "list[Session]",
    given: dict[str, object],
    issued_by: str | None,
    key: "SigningKey | None",
) -> "Iterator[tuple[Session, Files]]":
    """Unfinished sessions are passed over."""
    from labctl.certificates.batch import CertificateBatch

    complete = [session for session in sessions if session.status == "complete"]
    if not complete:
        raise InputError("No session of this batch is complete. See: labctl show")
    batch = CertificateBatch(records, complete, amends=False)
    batch.examine(given)
    if issued_by is None:
        yield from ((member.session, batch.draft(member)) for member in batch.members)
        return
    for member, files in batch.issue(issued_by, key):
        if member.number:
            _tell_issued(records, files)
        yield member.session, files


def _tell_issued(records: "Records", files: "Files") -> None:
    from labctl.cli.output import tell

    tell(f"Issued certificate {files.number}. It is stored in {records.database}.")


def _write_batch(
    batch: "list[Session]", made: "Iterable[tuple[Session, Files]]", out: Path, as_json: bool
) -> None:
    from labctl.cli.output import print_json, print_table, tell, warn
    from labctl.reports.batch_summary import batch_table

    name, sessions = batch[0].batch, {s.station: s for s in batch}
    reports = {each.station: _write(files, each.name, out) for each, files in made}
    for station in sessions.keys() - reports.keys():
        warn(f"Station {station} is {sessions[station].status}, and gets no certificate yet.")
    numbers = {station: str(report["number"] or "draft") for station, report in reports.items()}
    if as_json:
        found = [report | {"station": station} for station, report in reports.items()]
        print_json({"batch": name, "certificates": found})
    else:
        print_table(batch_table(name, sessions, numbers))
    if "draft" in numbers.values():
        tell(_DRAFT)


def _write(files: "Files", session: str, out: Path) -> dict[str, object]:
    """Returns what `--json` says of the files."""
    from labctl.cli.output import warn
    from labctl.cli.results import tell_written

    for warning in (*files.warnings, *(f"The draft still needs {what}." for what in files.missing)):
        warn(warning)
    pdf, dcc = files.write(out)
    tell_written([pdf, dcc])
    for warning in (clash := files.clash(pdf)):
        warn(warning)
    report = {"pdf": str(pdf), "dcc": str(dcc), "number": files.number or None, "session": session}
    return report | {"missing": files.missing, "warnings": [*files.warnings, *clash]}


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


def _conformity(tolerance: str | None, terms: dict[str, object]) -> dict[str, object]:
    if tolerance in (None, "none"):
        if terms:
            raise InputError("A decision rule needs a --tolerance, such as '5 g'.")
        return {"tolerance": None} if tolerance else {}
    found = re.fullmatch(r"±?\s*(\d*\.?\d+)\s*([^\d\s.,]\S*)?", str(tolerance).strip())
    if not found:
        raise InputError(
            f"--tolerance {tolerance!r}: give a number with a decimal point, and its unit if you "
            "like, as in '0.5 g' or '2 %'."
        )
    if "rule" not in terms:
        raise InputError(f"Conformity needs the agreed decision rule: --rule {'|'.join(Rule)}.")
    return {"tolerance": {"limit": float(found[1]), "unit": found[2] or ""} | terms}


def _stored(records: "Records", session: str, number: str) -> "Files | None":
    """The certificate of that number, or else the session's latest."""
    from labctl.certificates import fetch, issued
    from labctl.cli.output import warn

    found = [each for each in issued(records, session) if number in ("", each.number)]
    if not found:
        if number:
            raise InputError(
                f"Session {session} has no certificate {number!r}. See: labctl certificates"
            )
        return None
    if found[-1].replaced_by:
        warn(f"Certificate {found[-1].number} has been replaced by {found[-1].replaced_by}.")
    return fetch(records, found[-1].number, session)


def _row(each: "Issued") -> dict[str, bool | int | float | str | None]:
    return {
        "number": each.number,
        "session": each.session,
        "before": each.before or None,
        "simulated": each.simulated,
        "issued": each.issued.date().isoformat(),
        "issued_by": each.issued_by,
        "customer": each.particulars.customer,
        "replaces": each.replaces or None,
        "reason": each.reason or None,
        "replaced_by": each.replaced_by or None,
    }
