"""`labctl correct`: applies a calibration to field data in a logger's file."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import DEFAULT_DB, AsJson, Db, Decimal, PlotFile

commands = typer.Typer()


class Kind(StrEnum):
    level = "level"
    amount = "amount"
    intensity = "intensity"
    tips = "tips"


@commands.command()
def correct(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, xlsx or TOA5 table.")],
    session: Annotated[str, typer.Option(help="The calibration: a name, its ending, or 'last'.")],
    column: Annotated[str, typer.Option(help="The column of readings: its name, or its number.")],
    kind: Annotated[Kind, typer.Option(help="What that column holds; tips is a running count.")],
    out: Annotated[Path, typer.Option(help="The copy to write, with the new columns.")],
    unit: Annotated[
        str | None, typer.Option(help="The column's unit, where the file gives none that is known.")
    ] = None,
    missing: Annotated[
        list[float] | None, typer.Option(help="A further number that means no reading; repeatable.")
    ] = None,
    emptying: Annotated[
        float, typer.Option(help="A fall of more than this many mm is an emptying.")
    ] = 5.0,
    interval: Annotated[
        float | None, typer.Option(help="Seconds from row to row, where the times do not show.")
    ] = None,
    resolution: Annotated[
        float | None,
        typer.Option(help="The readings' resolution, if the logger kept fewer digits."),
    ] = None,
    decimal: Decimal = None,
    plot: PlotFile = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Apply a session's calibration to field readings."""
    from labctl import calculations
    from labctl.cli.presenting import check_plot, present
    from labctl.field.report import field_summary

    check_plot(plot, file, *([db] if isinstance(db, Path) else []))
    series = calculations.correct(
        file,
        session=session,
        column=column,
        kind=kind.value,
        out=out,
        db=db,
        unit=unit,
        missing=missing or (),
        emptying_mm=emptying,
        interval_s=interval,
        resolution=resolution,
        decimal=decimal,
    )
    present(field_summary(series), plot, as_json, series.understood, simulated=series.simulated)
