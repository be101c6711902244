"""`labctl sessions`, `show`, `replay` and `verify`: list, show and check stored sessions."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import DEFAULT_DB, AsJson, Db, OutFolder, SessionName

if TYPE_CHECKING:
    from labctl.records import Records, Session

commands = typer.Typer()

_PROBLEMS_SHOWN = 20


@commands.command()
def sessions(db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """List the sessions, oldest first."""
    from labctl.cli.output import print_json, print_table, say
    from labctl.records import Records
    from labctl.reports.listings import session_facts, sessions_table

    with Records(db) as records:
        found = records.sessions()
    if as_json:
        print_json({"sessions": [session_facts(session) for session in found]})
    elif found:
        print_table(sessions_table(found))
    else:
        say(f"There are no sessions in {db}.")


@commands.command()
def show(
    session: SessionName,
    full: Annotated[
        bool, typer.Option("--full", help="Also every budget, and the readings.")
    ] = False,
    entry: Annotated[
        int | None, typer.Option(help="Show the bytes on the wire behind this reading instead.")
    ] = None,
    out: OutFolder = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Show a session's result or a batch's, or the readings of an unfinished session."""
    from labctl.cli.alarms import alarm_lines
    from labctl.cli.output import print_json, print_table, say
    from labctl.records import Records
    from labctl.reports.listings import wire_table

    with Records(db) as records:
        if entry is not None:
            wire = wire_table(records, one_session(records, session), entry)
            return print_json({"entries": wire.rows}) if as_json else print_table(wire)
        if not full and (batch := records.batch(session)):
            from labctl.cli.batches import show_batch
            from labctl.runner.batch import Batch

            show_batch(records, Batch.stored(batch), as_json=as_json, out=out)
            alarms = {each.station: each.alarm for each in batch}
        else:
            found = one_session(records, session)
            _show_one(records, found, full=full, out=out, as_json=as_json)
            alarms = {"": found.alarm}
    for line in () if as_json else alarm_lines(alarms):
        say(line)
    return None


def _show_one(
    records: "Records", session: "Session", *, full: bool, out: Path | None, as_json: bool
) -> None:
    from labctl.cli.output import print_json, print_table, say
    from labctl.cli.results import session_json, show_session
    from labctl.reports.listings import readings_tables
    from labctl.runner.history import History

    readings = readings_tables(records, session) if full or not session.result else []
    if as_json and readings:
        rows = {table.key: table.rows for table in readings}
        return print_json(session_json(records, session) | {"readings": rows})
    show_session(records, session, as_json=as_json, out=out, in_full=full)
    for table in readings:
        print_table(table)
    if session.status in ("aborted", "interrupted") and not as_json:
        history = History.load(records, session.name)
        say(f"{history.why_unfinished} Carry on with: labctl resume {session.name}")
    return None


def one_session(records: "Records", name: str) -> "Session":
    """For a command that only looks: after a batch, say which station `last` was taken for."""
    from labctl.cli.output import warn

    session = records.load(name)
    if name == "last" and len(records.batch(name)) > 1:
        station = session.station
        warn(f"The last run was a batch, and this is its station {station}: last-{station}")
    return session


@commands.command()
def replay(session: SessionName, db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """Run a session again from its journal, and compare."""
    from labctl.cli.output import print_json, print_table, say, warn
    from labctl.cli.results import result_json
    from labctl.records import Records
    from labctl.reports.listings import session_facts
    from labctl.runner.replay import replay as replay_session

    with Records(db) as records:
        found = one_session(records, session)
        again = replay_session(found.name, records)
    if as_json:
        verdict = {
            "verdict": again.verdict,
            "identical": again.agrees,
            "difference": again.difference,
            "wire_difference": again.wire_difference,
            "notes": again.notes,
        }
        print_json(result_json(again.result) | session_facts(found) | verdict)
    else:
        if again.result:
            print_table(again.result.tables[0])
        say(f"{'SIMULATED s' if found.simulated else 'S'}ession {found.name} {again.statement}")
    for note in again.notes:
        warn(note)
    raise typer.Exit(0 if again.agrees else 1)


@commands.command()
def verify(
    session: Annotated[str | None, typer.Argument(help="One session; by default all.")] = None,
    pdf: Annotated[
        Path | None, typer.Option(help="Check this certificate or its XML: signature and records.")
    ] = None,
    trust: Annotated[
        Path | None,
        typer.Option(metavar="CA.pem", help="Require a signature that this authority vouches for."),
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Check that nothing in the records or in a certificate was changed or removed."""
    from labctl.cli.output import print_json, say
    from labctl.cli.signatures import check_file
    from labctl.errors import InputError
    from labctl.records import Records
    from labctl.records.verify import session_named

    if trust and not pdf:
        raise InputError("--trust is for the signature of a certificate. Name that with --pdf.")
    with Records(db) as records:
        if pdf:
            # A mistyped --db must not pass for a check of the records.
            is_meant = bool(session) or (db != DEFAULT_DB and not trust)
            problems = check_file(
                records, pdf, trust, session, needs_records=is_meant, as_json=as_json
            )
        else:
            if not records.database.exists():
                raise InputError(f"There is no database {db}. Name yours with --db.")
            if session == "last":
                session = one_session(records, session).name
            name = session_named(records, session) if session else None
            if not name and (damage := records.database.damage()):
                # Reading on could only fail.
                problems = [f"the file is damaged ({damage}). See: labctl restore --help"]
            else:
                problems = _problems_in(records, name)
            if as_json:
                print_json({"intact": not problems, "problems": problems})
            elif not problems:
                say(f"{f'Session {name}' if name else db} is intact.")
    if problems and not as_json:
        say("NOT intact:\n  " + "\n  ".join(problems[:_PROBLEMS_SHOWN]))
        if len(problems) > _PROBLEMS_SHOWN:
            say(f"  and {len(problems) - _PROBLEMS_SHOWN} more")
    raise typer.Exit(1 if problems else 0)


def _problems_in(records: "Records", session: str | None) -> list[str]:
    from labctl.accounts.verify import verify_trail
    from labctl.certificates.store import numbers_given_twice, verify_certificates
    from labctl.cli.output import warn
    from labctl.records.verify import verify as find_problems

    if not session and (twice := numbers_given_twice(records)):
        warn(f"Benches on their own gave these numbers more than once: {', '.join(twice)}.")
    problems = find_problems(records, session) + verify_certificates(records, session)
    return problems + verify_trail(records)
