"""The `labctl` command: gathers the subcommands and turns errors into messages and exit codes."""

import io
import os
import re
import sys
from typing import Annotated, NoReturn

import typer

from labctl import __version__
from labctl.cli import (
    archive,
    bench,
    budget,
    calculations,
    certificate,
    correct,
    equipment,
    review,
    run,
    serve,
    sessions,
    simulate,
    sync,
    users,
    validate,
)
from labctl.errors import LabctlError, why_not_utf_8

_MODULES = (
    run,
    bench,
    simulate,
    serve,
    sessions,
    review,
    certificate,
    equipment,
    archive,
    sync,
    users,
    budget,
    calculations,
    correct,
    validate,
)

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for module in _MODULES:
    app.add_typer(module.commands)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"labctl {__version__}")
        raise typer.Exit


@app.callback()
def _labctl(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Calibrate rain gauges, from serial bytes to the certificate. Try: labctl demo"""


def main() -> None:
    _choose_encodings()
    try:
        sys.argv[1:] = map(_without_password, sys.argv[1:])
        # On Windows, Typer would expand *, ~ and %NAME% even inside a customer's name.
        app(prog_name="labctl", windows_expand_args=False)
    except LabctlError as error:
        _fail(str(error), error)
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), error)
    except Exception as error:
        # Such an argument is not refused beforehand, since a file's name may hold any bytes.
        for refusal in filter(None, map(why_not_utf_8, sys.argv[1:])):
            _fail(refusal, error)
        if os.environ.get("LABCTL_TRACEBACK"):
            raise
        _fail(f"a fault in labctl itself: {error!r}. Set LABCTL_TRACEBACK=1 to see where.", error)


def _choose_encodings() -> None:
    """Write UTF-8 into files and pipes. Windows would use a code page that lacks χ and ν."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def _without_password(argument: str) -> str:
    """Hand a URL's password to libpq, so that a URL in the wrong place is not quoted with it."""
    url = re.search(r"postgres[\w+]*://.*", argument, re.IGNORECASE | re.DOTALL)
    if url is None:
        return argument
    from labctl.records.address import parse_url

    server = parse_url(url[0])
    if server.password:
        os.environ["PGPASSWORD"] = server.password
    return argument[: url.start()] + server.url


def _fail(message: str, error: Exception) -> NoReturn:
    from labctl.cli.output import tell

    # A faulty line of a file is quoted, and may hold a URL.
    message = re.sub(r"(://[^\s:/@]*):\S*@", r"\1@", message)
    tell("\n".join([f"labctl: {message}", *getattr(error, "__notes__", ())]))
    sys.exit(2)
