"""`labctl rim`, `fit` and `compare`."""

import typer

commands = typer.Typer()
