"""`labctl budget`."""

import typer

commands = typer.Typer()
