"""`labctl sync`: synchronises a bench's database with its laboratory's server."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import DEFAULT_DB, AsJson, Db
from labctl.errors import InputError

if TYPE_CHECKING:
    from labctl.records import Records
    from labctl.settings.bench_file import BenchSettings

commands = typer.Typer()


@commands.command()
def sync(
    url: Annotated[
        str | None, typer.Argument(help="The laboratory's database; by default the last one used.")
    ] = None,
    adopt_register: Annotated[
        bool,
        typer.Option("--adopt-register", help="Where the registers differ, take the server's."),
    ] = False,
    leave: Annotated[
        bool, typer.Option("--leave", help="Forget the server, and number certificates here again.")
    ] = False,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Send sessions and certificates to the laboratory's server, and bring its register down."""
    from labctl.cli.output import print_json, say
    from labctl.records import Records
    from labctl.records.address import EXAMPLE, parse_url
    from labctl.records.membership import membership
    from labctl.sync import sync as sync_bench

    if leave:
        if url or adopt_register:
            raise InputError("--leave does not sync. Give it alone, after a last sync.")
        return _leave(db, as_json)
    with Records(db) as records:
        if url is not None:
            address = parse_url(url)
        elif member := membership(records):
            address = member.server
        else:
            raise InputError(f"{db} belongs to no laboratory. Name it: labctl sync {EXAMPLE}")
        report = sync_bench(records, address, adopt_register=adopt_register)
    if as_json:
        counts = {"sent": len(report.sessions), "received": len(report.items_received)}
        print_json(counts | asdict(report))
    else:
        say(
            f"Sent to {address}: {_count(report.sessions, 'session')}, "
            f"{_count(report.certificates, 'certificate')} and {_count(report.items_sent, 'item')} "
            f"of the register. Received: {_count(report.items_received, 'item')}."
        )
        for problem in report.problems:
            say(f"Problem: {problem}")
    raise typer.Exit(1 if report.problems else 0)


@contextmanager
def syncing_after(records: "Records", settings: "BenchSettings | None") -> Iterator[None]:
    """Around a run and its report, whose outcome the sync never changes."""
    try:
        yield
    except typer.Exit:
        _sync_and_warn(records, settings)
        raise
    _sync_and_warn(records, settings)


def _sync_and_warn(records: "Records", settings: "BenchSettings | None") -> None:
    if settings and settings.server:
        from labctl.cli.output import tell, warn
        from labctl.sync import sync_after_session

        with suppress(KeyboardInterrupt):
            tell(f"Syncing with {settings.server}")
            for problem in sync_after_session(records, settings.server):
                warn(problem)


def _leave(db: Db, as_json: bool) -> None:
    from labctl.cli.output import print_json, say, warn
    from labctl.records import Records
    from labctl.records.membership import leave, membership

    with Records(db) as records:
        member = membership(records)
        if member is None:
            raise InputError(f"{db} belongs to no laboratory.")
        leave(records)
    warn(
        "Take `server` out of the bench file, and give this bench a `prefix` of its own, "
        "or it will repeat the laboratory's numbers."
    )
    if as_json:
        print_json({"left": str(member.server)})
    else:
        say(f"{db} no longer belongs to {member.server}.")


def _count(names: list[str], noun: str) -> str:
    return f"{len(names)} {noun}{'s' * (len(names) != 1)}"
