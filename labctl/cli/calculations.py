"""`labctl rim`, `fit` and `compare`."""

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
    from labctl.files.rim_points import load_rim
    from labctl.reports.rim import rim_summary

    check_plot(plot, file)
    present(rim_summary(load_rim(file, decimal, u_machine)), plot, as_json)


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
    from labctl.cli.presenting import check_plot, present
    from labctl.errors import InputError
    from labctl.files.stated_results import read_points
    from labctl.files.text import blaming
    from labctl.metrology.error_curves import fit_errors, interpolate_errors
    from labctl.reports.error_curve import curve_summary

    if interpolate and (degree is not None or through_zero or u_zero or model_term or trials):
        raise InputError("--interpolate fits nothing, so it takes none of the options of a fit")
    check_plot(plot, file)
    read = read_points(file, decimal, k)
    with blaming(str(file)):
        if interpolate:
            found = interpolate_errors(read.points, at or ())
        else:
            found = fit_errors(
                read.points,
                at or (),
                degree=1 if degree is None else degree,
                through_zero=through_zero,
                model_term=model_term,
                u_zero=u_zero,
                trials=trials,
                seed=seed or 0,
            )
    present(curve_summary(found, read), plot, as_json)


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
    from labctl.cli.presenting import check_plot, present
    from labctl.errors import InputError
    from labctl.files.stated_results import read_results, read_stability
    from labctl.files.text import blaming
    from labctl.metrology import comparison
    from labctl.reports.comparison import comparison_summary

    if u_instability is not None and (stability or u_term):
        raise InputError("give the instability whole, or by --stability and --u-term, not both")
    check_plot(plot, file, *([stability] if stability else []))
    read = read_results(file, decimal, k)
    if u_instability is None:
        repeats = read_stability(stability, read.unit, decimal) if stability else ()
        u_instability = comparison.instability(repeats, u_term or ())
    with blaming(str(file)):
        found = comparison.compare(
            read.labs,
            read.values,
            read.u,
            u_instability=u_instability,
            include=read.include,
            keep_all=keep_all,
        )
    present(comparison_summary(found, read), plot, as_json)
