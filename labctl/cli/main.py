"""The `labctl` command: gathers the subcommands and turns errors into messages and exit codes."""

import io
import sys

import typer

from labctl.cli import budget, calculations, correct, simulate
from labctl.errors import LabctlError

app = typer.Typer(
    help="Calibrate rain gauges, from serial bytes to the certificate.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for module in (simulate, budget, calculations, correct):
    app.add_typer(module.commands)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="labctl")
    except LabctlError as error:
        print(f"labctl: {error}", file=sys.stderr)
        sys.exit(2)
