"""Helpers for printing. Results go to standard output, everything else to standard error."""

import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Mapping

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from labctl.reports.tables import is_numeric, stated_rows
from labctl.results import Table

# Text from files and instruments must not be able to steer the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDEST_TABLE = 1000
_WIDEST_PROSE = 100


def plain(text: str) -> str:
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", text)


def say(text: str = "") -> None:
    """Part of a command's readable result."""
    print(plain(text), flush=True)


def say_wrapped(text: str) -> None:
    width = min(shutil.get_terminal_size().columns, _WIDEST_PROSE)
    say(textwrap.fill(text, width, subsequent_indent="  ", break_long_words=False))


def tell(text: str) -> None:
    """Progress, which is no part of the result."""
    print(plain(text), file=sys.stderr)


def warn(text: str) -> None:
    tell(f"Warning: {text}")


def print_json(report: Mapping[str, object]) -> None:
    print(json.dumps(_finite(report), allow_nan=False))


def print_table(table: Table) -> None:
    """Never cuts a figure short to fit: a narrow terminal folds the lines instead."""
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        title = Text(plain(column.heading), style="bold")
        if any(column.unit for column in table.columns):
            title.append("\n" + plain(column.unit), style="not bold")
        grid.add_column(title, justify="right" if is_numeric(table, column) else "left")
    for row in stated_rows(table):
        grid.add_row(*(Text(plain(cell)) for cell in row))
    console = Console(width=_WIDEST_TABLE, highlight=False)
    if table.title:
        console.print(Text(plain(table.title), style="bold"))
    console.print(grid)
    if table.note:
        say_wrapped(table.note)
    say()


def _finite(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
