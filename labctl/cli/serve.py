"""`labctl serve`: the console in the browser."""

from pathlib import Path
from typing import Annotated

import typer

from labctl.cli.options import DEFAULT_DB, BenchFile, Db, ScenarioFile, Seed, Simulate, Speed

commands = typer.Typer()


@commands.command()
def serve(
    bench: BenchFile = None,
    simulate: Simulate = False,
    scenario: ScenarioFile = None,
    seed: Seed = None,
    speed: Speed = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    host: Annotated[
        str, typer.Option(help="Where to listen. Any but loopback needs accounts and TLS.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option(envvar="LABCTL_TOKEN", help="The secret that browsers must give.")
    ] = None,
    tls_cert: Annotated[
        Path | None, typer.Option(help="Serve HTTPS, with this certificate (PEM).")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(help="Its key, if in a file of its own.")] = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Do calibrations in the browser, until Ctrl-C."""
    import math

    from labctl.cli.alarms import alarm_lines
    from labctl.cli.backlog import logging_in_background
    from labctl.cli.output import say, tell, warn
    from labctl.console.controller import Controller
    from labctl.console.guard import Access, Tls
    from labctl.console.server import serving
    from labctl.console.workspace import Workspace
    from labctl.errors import InputError
    from labctl.journal.inbox import Inbox
    from labctl.records import Records
    from labctl.runner.request import bench_request
    from labctl.runner.signals import stopping_on_signals

    if tls_key and not tls_cert:
        raise InputError("--tls-key needs its certificate. Give --tls-cert too.")
    access = Access(host, token, Tls(tls_cert, tls_key) if tls_cert else None)
    # Records can be read with no bench at all; the first page then says what is missing.
    needs_checking = simulate or any(
        option is not None for option in (bench, scenario, seed, speed)
    )
    request = bench_request("", bench, simulate, scenario, seed, speed) if needs_checking else None
    signals = Inbox()
    with logging_in_background(), Records(db) as records, stopping_on_signals(signals):
        records.database.check()
        if warning := access.require_safe_for(records):
            warn(warning)
        controller = Controller(Workspace(records, bench, request.simulation if request else None))
        with serving(controller, access, port) as address:
            say(f"The {'SIMULATED ' * simulate}console is at {address}")
            tell("Ctrl-C ends it, and stops a run in good order.")
            # A pump that a crash has left running must not wait for a browser.
            controller.waiting.look()
            signals.wait(math.inf)
    for line in alarm_lines({"": controller.alarm}):
        tell(line)
