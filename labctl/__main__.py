"""Runs the command line as `python -m labctl`."""

from labctl.cli.main import main

main()
