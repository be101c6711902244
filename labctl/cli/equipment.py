"""`labctl equipment` and its subcommands: show and edit the equipment register."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labctl.cli.login import as_signatory
from labctl.cli.options import DEFAULT_DB, AsJson, Db, Decimal, PlotFile

if TYPE_CHECKING:
    from labctl.register.store import Edit

commands = typer.Typer()
equipment = typer.Typer(rich_markup_mode=None)
commands.add_typer(equipment, name="equipment")

Id = Annotated[str, typer.Argument(metavar="ID", help="The item's name in the register.")]
By = Annotated[str, typer.Option(help="Who makes the entry: a name, or with accounts a login.")]
Why = Annotated[str, typer.Option(help="The reason; needed to replace a registered value.")]
Values = Annotated[
    list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="Keys as in equipment.toml.")
]
Corrections = Annotated[
    list[str] | None,
    typer.Option(
        "--correction",
        metavar="QUANTITY:INDICATION:CORRECTION:U[:K]",
        help="One line of an instrument's certificate; repeat it for each.",
    ),
]
_DAY = ["%Y-%m-%d"]


@equipment.callback(invoke_without_command=True)
def _equipment(context: typer.Context, db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """Keep the register of weights and instruments; alone, list it."""
    if context.invoked_subcommand is None:
        _list(db, as_json, None)
    else:
        # --db and --json mean the same before the subcommand as after it.
        context.default_map = {context.invoked_subcommand: {"db": db, "as_json": as_json}}


@equipment.command("list")
def list_all(db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """List everything, with what is most urgent first."""
    _list(db, as_json, None)


@equipment.command()
def due(
    within: Annotated[int, typer.Option(min=0, help="Look this many days ahead.")] = 60,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """List what is overdue, due soon or not calibrated."""
    _list(db, as_json, within)


@equipment.command()
def show(name: Id, db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """Show an item's calibrations, and who changed what and why."""
    from labctl.cli.output import print_json, print_table
    from labctl.records import Records
    from labctl.register.listing import calibrations_table, changes_table
    from labctl.register.store import revisions

    with Records(db) as records:
        found = revisions(records, name)
    item, changes = found[-1].item, changes_table(found)
    if as_json:
        print_json(item.model_dump(mode="json", by_alias=True) | {"changes": changes.rows})
    else:
        print_table(calibrations_table(item))
        print_table(changes)


@equipment.command()
def chart(name: Id, plot: PlotFile = None, db: Db = DEFAULT_DB, as_json: AsJson = False) -> None:
    """Show a balance's or weight's checks over the sessions, with their limits."""
    from labctl.cli.output import print_json, print_table, say, warn
    from labctl.cli.results import tell_written
    from labctl.records import Records
    from labctl.register.control_charts import control_charts
    from labctl.register.store import revisions
    from labctl.reports.folder import write_figures

    with Records(db) as records:
        charts = [each for each in control_charts(records) if each.id == name]
        if not charts:
            revisions(records, name)  # Refuses a misspelt id.
    if plot and charts:
        tell_written(write_figures([(each.figure, each.simulated) for each in charts], plot))
    if as_json:
        keys = ("nominal_g", "simulated", "warning")
        found = [{key: getattr(c, key) for key in keys} | {"checks": c.table.rows} for c in charts]
        print_json({"id": name, "charts": found})
    elif not charts:
        say(f"No session has checked {name} yet.")
    for each in charts:
        if not as_json:
            print_table(each.table)
        if each.warning:
            warn(each.warning)


@equipment.command()
def add(
    name: Id, values: Values = None, by: By = "", db: Db = DEFAULT_DB, as_json: AsJson = False
) -> None:
    """Enter an item: add W-1K kind=weight nominal_g=1000 class=F1"""
    from labctl.register.edits import merging

    _revise(merging([_pairs(values) | {"id": name.strip()}]), by, "", db, as_json)


@equipment.command()
def calibrate(
    name: Id,
    values: Values = None,
    corrections: Corrections = None,
    by: By = "",
    why: Why = "",
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Enter a calibration: certificate=, issuer=, date=, due=, and its values."""
    from labctl.register.edits import calibrating

    calibration = _pairs(values)
    if corrections:
        calibration["corrections"] = [_correction(line) for line in corrections]
    _revise(calibrating(name, calibration), by, why, db, as_json)


@equipment.command()
def change(
    name: Id,
    values: Values = None,
    certificate: Annotated[str | None, typer.Option(help="Change this calibration.")] = None,
    by: By = "",
    why: Why = "",
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Correct a value, or take an item out of use with retired=true."""
    from labctl.register.edits import changing

    _revise(changing(name, _pairs(values), certificate), by, why, db, as_json)


@equipment.command()
def withdraw(
    name: Id,
    certificate: Annotated[str, typer.Argument(help="The number of the void certificate.")],
    by: By = "",
    why: Why = "",
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Take back a calibration, so that no later run applies it."""
    from labctl.register.edits import withdrawing

    _revise(withdrawing(name, certificate), by, why, db, as_json)


@equipment.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(help="TOML, CSV, TSV or xlsx.")],
    decimal: Decimal = None,
    by: By = "",
    why: Why = "",
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Enter all that a file lists, or nothing."""
    from labctl.cli.output import say_wrapped
    from labctl.files import understanding
    from labctl.register.edits import merging
    from labctl.register.importing import read_entries

    with understanding() as understood:
        entries = read_entries(file, decimal)
    _revise(merging(entries, str(file)), by, why, db, as_json)
    for sentence in () if as_json else understood:
        say_wrapped(sentence)


@equipment.command()
def used(
    name: Id,
    first: Annotated[datetime.datetime | None, typer.Option("--from", formats=_DAY)] = None,
    last: Annotated[datetime.datetime | None, typer.Option("--to", formats=_DAY)] = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """List the sessions and certificates that relied on an item, between two days inclusive."""
    from labctl.certificates.reliance import uses, uses_table
    from labctl.cli.output import print_json, print_table, say
    from labctl.errors import InputError
    from labctl.records import Records
    from labctl.register.store import revisions

    start = first.date() if first else datetime.date.min
    end = last.date() if last else datetime.date.max
    if start > end:
        raise InputError(f"--from {start} is after --to {end}.")
    with Records(db) as records:
        found = uses(records, name, start, end)
        if not found:
            # A misspelt id must not pass for one that nothing relied on.
            revisions(records, name)
    if as_json:
        numbers = dict.fromkeys(number for use in found for number in use.certificates)
        print_json({"id": name, "certificates": list(numbers), "uses": uses_table(found).rows})
    elif found:
        print_table(uses_table(found))
    else:
        say(f"No session relied on {name}{' on those days' if first or last else ''}.")


def _list(db: Path, as_json: bool, due_within_days: int | None) -> None:
    from labctl.cli.output import print_json, print_table, say, warn
    from labctl.records import Records
    from labctl.register.control_charts import control_charts
    from labctl.register.listing import needs_attention, register_table
    from labctl.register.store import items

    today = datetime.datetime.now().astimezone().date()
    with Records(db) as records:
        listed = every = items(records)
        retired = {item.id for item in every if item.retired}
        drifts = [c.warning for c in control_charts(records) if c.warning and c.id not in retired]
    if due_within_days is not None:
        listed = [item for item in every if needs_attention(item, today, due_within_days)]
    table = register_table(listed, today)
    if as_json:
        print_json({"equipment": table.rows, "warnings": drifts})
    elif listed:
        print_table(table)
    elif every:
        say(f"Nothing is due within {due_within_days} days.")
    else:
        say(f"The register in {db} is empty. Fill it with: labctl equipment import FILE")
    for warning in drifts:
        warn(warning)


def _revise(edit: Edit, by: str, why: str, db: Path, as_json: bool) -> None:
    import getpass
    from contextlib import suppress

    from labctl.cli.output import print_json, say
    from labctl.records import Records
    from labctl.register.store import revise

    with Records(db) as records:
        records.database.check()
        with as_signatory(records, by) as name:
            with suppress(OSError, KeyError, ImportError):
                by = name or getpass.getuser()
            names = [revision.item.id for revision in revise(records, edit, by=by, why=why)]
    if as_json:
        print_json({"changed": names})
    else:
        say(f"Registered: {', '.join(names)}." if names else "The register has all that already.")


def _pairs(values: list[str] | None) -> dict[str, Any]:
    pairs = {}
    for pair in values or ():
        key, sign, value = pair.partition("=")
        if not sign or key in ("calibrations", "corrections"):
            raise typer.BadParameter(f"{pair!r} is not a KEY=VALUE such as serial=B123456")
        pairs[key] = value
    return pairs


def _correction(line: str) -> dict[str, str]:
    keys, parts = ("quantity", "indication", "correction", "U", "k"), line.split(":")
    if len(parts) not in (len(keys) - 1, len(keys)):
        raise typer.BadParameter(f"{line!r} is not a correction such as mass_g:1000:-0.01:0.02")
    return dict(zip(keys, parts, strict=False))
