"""`labctl rim`, `fit` and `compare`: a rim's diameter, an error curve, and a comparison."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import AsJson, Decimal, PlotFile, Seed

commands = typer.Typer()

TableFile = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or xlsx table.")]
CoverageFactor = Annotated[
    float | None, typer.Option("--k", min=1, help="The coverage factor of a column U.")
]


@commands.command()
def rim(
    file: TableFile,
    u_machine: Annotated[
        float, typer.Option(min=0, help="The coordinate machine's standard uncertainty, in mm.")
    ] = 0.002,
    decimal: Decimal = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """A rim's diameter from coordinate-machine points.

    The columns are x and y, and optionally z and series.
    """
    from labctl.cli.presenting import check_plot, present
    from labctl.files import understanding
    from labctl.files.rim_points import load_rim
    from labctl.reports.rim import rim_summary

    check_plot(plot, file)
    with understanding() as understood:
        found = load_rim(file, decimal=decimal, u_machine_mm=u_machine)
    present(rim_summary(found), plot, as_json, understood)


@commands.command()
def fit(
    file: TableFile,
    degree: Annotated[
        int | None, typer.Option(min=0, help="The polynomial's degree; by default 1.")
    ] = None,
    through_zero: Annotated[bool, typer.Option("--through-zero", help="No constant term.")] = False,
    u_zero: Annotated[float, typer.Option(min=0, help="The u of that assumed zero.")] = 0.0,
    model_term: Annotated[float, typer.Option(min=0, help="A u added to every point's.")] = 0.0,
    interpolate: Annotated[
        bool, typer.Option("--interpolate", help="Join the points by straight lines instead.")
    ] = False,
    at: Annotated[
        list[float] | None,
        typer.Option(metavar="R", help="A reading to give E and u at; repeatable."),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(min=0, help="Take u from this many Monte Carlo fits.")
    ] = None,
    seed: Seed = None,
    k: CoverageFactor = None,
    decimal: Decimal = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """An error curve E(R) with its uncertainty u(R).

    The columns are indication and error, and optionally u, u_reference and u_indication.
    """
    from labctl import calculations
    from labctl.cli.presenting import check_plot, present
    from labctl.files import understanding
    from labctl.reports.error_curve import curve_summary

    check_plot(plot, file)
    with understanding() as understood:
        found = calculations.fit(
            file,
            degree=degree,
            through_zero=through_zero,
            u_zero=u_zero,
            model_term=model_term,
            interpolate=interpolate,
            at=at or (),
            trials=trials,
            seed=seed or 0,
            k=k,
            decimal=decimal,
        )
    present(curve_summary(found), plot, as_json, understood)


@commands.command()
def compare(
    file: TableFile,
    u_instability: Annotated[
        float | None, typer.Option(min=0, help="The travelling standard's whole instability.")
    ] = None,
    stability: Annotated[
        Path | None, typer.Option(help="Its stability results, in a column value.")
    ] = None,
    u_term: Annotated[
        list[float] | None, typer.Option(min=0, help="A further term of it; repeatable.")
    ] = None,
    keep_all: Annotated[
        bool, typer.Option("--keep-all", help="Drop no result, even if χ² fails.")
    ] = False,
    k: CoverageFactor = None,
    decimal: Decimal = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """A comparison's reference value and degrees of equivalence.

    The columns are lab, value, and u or U with k, and optionally include.
    """
    from labctl import calculations
    from labctl.cli.presenting import check_plot, present
    from labctl.files import understanding
    from labctl.reports.comparison import comparison_summary

    check_plot(plot, file, *([stability] if stability else []))
    with understanding() as understood:
        found = calculations.compare(
            file,
            u_instability=u_instability,
            stability=stability,
            u_terms=u_term or (),
            keep_all=keep_all,
            k=k,
            decimal=decimal,
        )
    present(comparison_summary(found), plot, as_json, understood)
