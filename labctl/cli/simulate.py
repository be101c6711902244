"""`labctl simulate`: serves the simulated bench on real ports."""

import os
import secrets
import signal
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import ScenarioFile, Seed

commands = typer.Typer()


@commands.command()
def simulate(
    scenario: ScenarioFile = None,
    tcp: Annotated[
        bool, typer.Option("--tcp", help="Serve on loopback sockets, not on pseudo-terminals.")
    ] = False,
    seed: Seed = None,
    stations: Annotated[
        int, typer.Option(min=0, max=8, help="Serve so many; an order may begin with A, B, ...")
    ] = 0,
    write_bench: Annotated[
        Path | None, typer.Option("--write-bench", help="Write a bench file for these ports.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print no advice, only JSON.")] = False,
) -> None:
    """Serve the simulated instruments in real time, to any serial client.

    The first line printed names the ports. Type what a person would do, such as `load 7000`, or
    `status`. It serves until `quit` or Ctrl-C, also after its input has ended.
    """
    from labctl.cli.output import print_json, tell, warn
    from labctl.runner.request import load_scenario
    from labctl.simulation.commands import ORDERS
    from labctl.simulation.serving import served_bench

    def report(facts: Mapping[str, object]) -> None:
        print_json(facts)
        sys.stdout.flush()

    orders = 0 if sys.stdin else os.open(os.devnull, os.O_RDONLY)
    hidden = load_scenario(scenario)
    if hidden.has_sleep:
        warn("The scenario's sleep of the PC is left out: only a run with --simulate can have one.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform != "win32":
        # Otherwise reading the terminal would suspend a simulator that runs in the background.
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    seed = secrets.randbits(32) if seed is None else seed
    with (
        suppress(KeyboardInterrupt),
        served_bench(hidden, seed, tcp=tcp, stations=stations) as bench,
    ):
        if write_bench:
            bench.write_bench_file(write_bench)
        report({"ports": bench.ports})
        if not as_json:
            tell(f"Serving simulated instruments. Type one of: {ORDERS}.")
        bench.serve(orders, report, warn)
