"""`labctl export`, `import`, `backup` and `history`."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import DEFAULT_DB, AsJson, Db, PlotFile, SessionName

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
        name = records.load(session).name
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
    from labctl.cli.output import print_json
    from labctl.cli.results import tell_written
    from labctl.records import Records

    with Records(db) as records:
        copy = records.backup(out)
    if as_json:
        print_json({"backup": str(copy)})
    tell_written([copy])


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
