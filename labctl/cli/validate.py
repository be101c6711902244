"""`labctl validate`: runs the software validation cases on the installed copy."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import AsJson

commands = typer.Typer()


@commands.command()
def validate(
    out: Annotated[Path, typer.Option(help="The report: a .pdf file, or a folder.")] = Path(),
    as_json: AsJson = False,
) -> None:
    """Validate this installation, and write a dated report."""
    from labctl.cli.output import print_json, say
    from labctl.cli.results import tell_written
    from labctl.errors import InputError
    from labctl.validation import report

    is_file = out.suffix.lower() == ".pdf"
    if out.suffix and not is_file and not out.is_dir():
        raise InputError(f"{out}: the report is a PDF. Name a .pdf file, or a folder.")
    (out.parent if is_file else out).mkdir(parents=True, exist_ok=True)
    validation = report.validate()
    path = out if is_file else out / f"labctl-validation-{validation.made:%Y-%m-%d-%H%M%S}.pdf"
    path.write_bytes(validation.pdf())
    if as_json:
        print_json(validation.as_json() | {"report": str(path)})
    else:
        for outcome in validation.outcomes:
            say(f"{'passed' if outcome.passed else 'FAILED'}  {outcome.title} {outcome.failure}")
            for check in outcome.checks:
                if not check.passed:
                    say("        {}: expected {}, obtained {}".format(*report.stated(check)))
    tell_written([path])
    raise typer.Exit(0 if validation.passed else 1)
