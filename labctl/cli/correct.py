"""`labctl correct`."""

import typer

commands = typer.Typer()
