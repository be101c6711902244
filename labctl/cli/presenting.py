"""Shows a calculation's summary. Commands import this when they run, since it is slow to load."""

from collections.abc import Sequence
from pathlib import Path

from labctl.cli.output import print_json, print_table, say, say_wrapped, warn
from labctl.files.tables.added_columns import check_target
from labctl.reports.summary import Summary


def check_plot(plot: Path | None, *inputs: Path) -> None:
    """Refuse it before anything is calculated or written."""
    if plot:
        from labctl.reports.figures import plot_format

        check_target(plot, *inputs)
        plot_format(plot)


def present(
    summary: Summary,
    plot: Path | None,
    as_json: bool,
    understood: Sequence[str] = (),
    *,
    simulated: bool = False,
) -> None:
    """`understood` says what was taken from the files, so that a wrong column shows."""
    if plot:
        from labctl.reports.figures import save_figure

        save_figure(summary.figure, plot, simulated=simulated)
    if as_json:
        read = {"understood": understood} if understood else {}
        print_json({**summary.values, **read, "warnings": summary.warnings})
    else:
        for sentence in understood:
            say_wrapped(sentence)
        if understood:
            say()
        for table in summary.tables:
            print_table(table)
        for statement in summary.statements:
            say_wrapped(statement)
    for warning in summary.warnings:
        warn(warning)
