"""`labctl budget`: evaluates an uncertainty budget from a TOML file."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import AsJson, PlotFile

if TYPE_CHECKING:
    from labctl.uncertainty import Budget

commands = typer.Typer()


class SamplerName(StrEnum):
    random = "random"
    sobol = "sobol"


@commands.command()
def budget(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Equations and inputs, in TOML.")],
    trials: Annotated[
        int | None,
        typer.Option(min=0, help="Monte Carlo trials, or 0 for none. By default, until stable."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Chooses the random draws.")] = 0,
    sampler: Annotated[
        SamplerName, typer.Option(help="Sobol points need fewer trials.")
    ] = SamplerName.random,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Evaluate any uncertainty budget, by the GUM and by Monte Carlo."""
    from labctl.cli.output import print_json, warn
    from labctl.files.budget_file import evaluate_budget

    result = evaluate_budget(file, trials=trials, seed=seed, sampler=sampler.value)
    if plot:
        from labctl.reports.budgets import distribution_figure
        from labctl.reports.figures import save_figure

        save_figure(distribution_figure(result), plot)
    if as_json:
        print_json(_as_report(result))
    else:
        _print(result)
    for warning in result.warnings:
        warn(warning)


def _as_report(result: "Budget") -> dict[str, object]:
    report = result.model_dump()
    gum = {key: report.pop(key) for key in ("value", "u", "dof", "k", "U")}
    lines = report.pop("lines")
    validated = result.monte_carlo.validated if result.monte_carlo else None
    return {"gum": gum, "validated": validated, "budget": lines, **report}


def _print(result: "Budget") -> None:
    from labctl.cli.output import print_table, say_wrapped
    from labctl.reports import budgets

    print_table(budgets.budget_table(result))
    if result.intermediates:
        print_table(budgets.intermediates_table(result))
    if result.monte_carlo:
        print_table(budgets.intervals_table(result, result.monte_carlo))
        say_wrapped(budgets.validation_sentence(result, result.monte_carlo))
