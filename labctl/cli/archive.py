"""The commands `labctl export`, `import`, `backup`, `restore` and `history`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import DEFAULT_DB, AsJson, Db, PlotFile, SessionName

if TYPE_CHECKING:
    from labctl.records.restoring import Restored

commands = typer.Typer()


@commands.command()
def export(
    session: SessionName,
    out: Annotated[Path, typer.Option(help="A .zip bundle, or .xlsx or .csv for the tables.")],
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Write a session as a bundle for another PC, or as tables."""
    from labctl.cli.output import print_json
    from labctl.cli.results import tell_written
    from labctl.exchange import export_session
    from labctl.records import Records

    with Records(db) as records:
        name = records.load_single(session).name
        written = export_session(records, name, out)
    if as_json:
        print_json({"session": name, "files": [str(path) for path in written]})
    tell_written(written)


@commands.command("import")
def import_session(
    file: Annotated[Path, typer.Argument(help="A .zip bundle from labctl export.")],
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Take a bundle's session into the database."""
    from labctl.cli.output import print_json, say
    from labctl.exchange import import_bundle
    from labctl.records import Records
    from labctl.reports.listings import session_facts

    with Records(db) as records:
        imported = import_bundle(records, file)
        session = records.load(imported.session)
    name = f"{'SIMULATED ' * session.simulated}session {session.name}"
    if as_json:
        print_json(session_facts(session) | {"added": imported.added})
    else:
        say(f"Imported {name}." if imported.added else f"{db} has {name} already.")


@commands.command()
def backup(
    out: Annotated[
        Path | None, typer.Option(help="A new file or a folder; by default beside the database.")
    ] = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Make a consistent copy of the database, also during a run."""
    from labctl.cli.output import print_json, warn
    from labctl.cli.results import tell_written
    from labctl.records import Records

    with Records(db) as records:
        copy = records.backup(out)
        if damage := records.database.damage():
            warn(f"{db} is damaged ({damage}), and so is this copy. Keep your older backups.")
    if as_json:
        print_json({"backup": str(copy)})
    tell_written([copy])


@commands.command()
def restore(
    backup: Annotated[Path, typer.Argument(help="A copy made by labctl backup.")],
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Put a backup in the database's place, and keep what was there beside it."""
    from dataclasses import asdict

    from labctl.cli.output import print_json, say, warn
    from labctl.errors import InputError
    from labctl.records.restoring import restore as restore_file

    if not isinstance(db, Path):
        raise InputError(f"{db} is a server. Restore it with PostgreSQL's own tools.")
    restored = restore_file(backup, db)
    warnings = list(_after_a_restore(restored))
    if as_json:
        kept, lacking = restored.kept, restored.lacking
        report = {"restored": str(db), "kept": kept and str(kept), "warnings": warnings}
        print_json(report | {"lacking": lacking and asdict(lacking)})
    else:
        say(f"{db} is now a copy of {backup}.")
        if restored.kept:
            say(f"What was there is kept as {restored.kept}.")
    for warning in warnings:
        warn(warning)


def _after_a_restore(restored: "Restored") -> Iterator[str]:
    kept, lacking = restored.kept, restored.lacking
    twice = "Before you issue another, look at the last number that the laboratory gave out."
    if lacking is None:
        if kept:
            yield f"{kept} is damaged, so labctl cannot list what the backup lacks."
        yield (
            "If certificates were issued after this backup, their numbers can be given twice. "
            + twice
        )
        return
    if lacking.sessions:
        yield (
            f"The backup lacks all or part of these sessions: {', '.join(lacking.sessions)}. To "
            f'bring one back: labctl export SESSION --db "{kept}" --out s.zip, then import s.zip.'
        )
    if lacking.register_changes:
        yield (
            f"The backup lacks changes to the equipment register: {lacking.register_changes}. "
            f'Enter them again before the next run. Compare: labctl equipment list --db "{kept}"'
        )
    if lacking.audit_entries:
        yield (
            f"The backup lacks entries of the audit trail, such as reviews and changes to "
            f'accounts: {lacking.audit_entries}. See: labctl audit --db "{kept}"'
        )
    if lacking.certificates:
        yield (
            f"The backup lacks these certificates: {', '.join(lacking.certificates)}. Their "
            f"numbers can now be given twice. {twice}"
        )


@commands.command()
def history(
    serial: Annotated[str, typer.Argument(help="The gauge's serial number.")],
    plot: PlotFile = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Tabulate and plot one gauge's calibrations over the years."""
    from labctl.cli.output import print_json, print_table
    from labctl.cli.results import tell_written
    from labctl.records import Records
    from labctl.reports.folder import write_figures
    from labctl.reports.gauge_history import gauge_history
    from labctl.reports.listings import session_facts

    with Records(db) as records:
        histories = gauge_history(records, serial)
    if plot:
        figures = [(figure, h.simulated) for h in histories for figure in (h.figure, h.trend)]
        tell_written(write_figures(figures, plot))
    if as_json:
        sessions = sorted((s for h in histories for s in h.sessions), key=lambda s: s.started)
        calibrations = [
            session_facts(session) | {"points": [point.values for point in session.result.points]}
            for session in sessions
            if session.result
        ]
        print_json({"serial": serial, "sessions": calibrations})
    else:
        for each in histories:
            print_table(each.table)
