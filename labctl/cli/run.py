"""`labctl demo`, `run`, `resume` and `evaluate`: the commands that carry out a calibration."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labctl.cli.options import (
    DEFAULT_DB,
    AsJson,
    BenchFile,
    Db,
    Decimal,
    OutFolder,
    PlanFile,
    ProcedureName,
    ScenarioFile,
    Seed,
    SessionName,
    Simulate,
    Speed,
)
from labctl.cli.sync import syncing_after

if TYPE_CHECKING:
    from labctl.cli.terminal import Terminal
    from labctl.records import Records
    from labctl.runner.batch import Batch
    from labctl.settings.bench_file import BenchSettings

commands = typer.Typer()

Reason = Annotated[
    str, typer.Option(help="Why the run may go ahead with overdue or unregistered equipment.")
]


@commands.command()
def demo(
    procedure: ProcedureName = "static",
    out: Annotated[Path, typer.Option(help="The folder to write into.")] = Path("labctl-demo"),
    db: Annotated[
        Path | None, typer.Option(help="The database; by default in that folder.")
    ] = None,
    seed: Seed = 1,
    as_json: AsJson = False,
) -> None:
    """Do a whole calibration on the simulated bench, up to its certificate."""
    from labctl.certificates import issue
    from labctl.cli.output import warn
    from labctl.cli.results import show_session, tell_written
    from labctl.cli.terminal import Terminal
    from labctl.files import parse_toml
    from labctl.framework.procedure import find_procedure
    from labctl.framework.setup import Job
    from labctl.journal.inbox import Inbox
    from labctl.records import Records
    from labctl.runner.request import Request, Simulation
    from labctl.runner.run import run_batch
    from labctl.simulation import Scenario

    scenario = parse_toml(
        find_procedure(procedure).example("scenario.toml"), Scenario, "The demo's scenario"
    )
    job = Job(
        operator="Simulated operator",
        customer="Example Weather Service",
        customer_address="2 Example Road, Example Town",
    )
    request = Request(procedure, job=job, simulation=Simulation(scenario, seed))
    out.mkdir(parents=True, exist_ok=True)
    db = db or out / DEFAULT_DB
    inbox = Inbox()
    with Records(db) as records, _reporting_a_stop(records, as_json):
        with Terminal(inbox, watched=False, has_operator=False) as terminal:
            ended = run_batch({"": request}, records, inbox, terminal)
        session = records.load(ended.complete_session())
        files = issue(records, session.name, issued_by="Simulated signatory")
        pdf, dcc = files.write(out)
        paths = {"pdf": str(pdf), "dcc": str(dcc)}
        show_session(records, session, as_json=as_json, out=out, further=paths)
        tell_written([db, dcc, pdf])
        for warning in files.clash(pdf):
            warn(warning)


@commands.command()
def run(
    procedure: ProcedureName,
    bench: BenchFile = None,
    plan: PlanFile = None,
    simulate: Simulate = False,
    scenario: ScenarioFile = None,
    seed: Seed = None,
    speed: Speed = None,
    operator: Annotated[str, typer.Option(help="Who does the work.")] = "",
    customer: Annotated[str, typer.Option(help="Whose gauge it is.")] = "",
    customer_address: Annotated[str, typer.Option(help="The customer's address.")] = "",
    item: Annotated[str, typer.Option(help="The gauge's inventory number or condition.")] = "",
    order: Annotated[str, typer.Option(help="The order's number.")] = "",
    adjusted: Annotated[
        bool, typer.Option("--adjusted", help="This run follows an adjustment or repair.")
    ] = False,
    reason: Reason = "",
    stations: Annotated[
        str | None,
        typer.Option(metavar="A,B|all", help="Run these at once; when simulating, also how many."),
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="STATION.KEY=VALUE",
            help="A station's own procedure, plan, item, order, customer or customer_address.",
        ),
    ] = None,
    out: OutFolder = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Calibrate a gauge, or several at once."""
    from dataclasses import replace

    from labctl.cli.alarms import stop_pumps_left_running
    from labctl.cli.terminal import Terminal
    from labctl.framework.setup import Job
    from labctl.journal.inbox import Inbox
    from labctl.records import Records
    from labctl.runner.batch_request import choose_stations, station_requests
    from labctl.runner.request import bench_request, load_plan
    from labctl.runner.run import run_batch
    from labctl.settings.instruments import load_benches

    job = Job(
        operator=operator,
        customer=customer,
        customer_address=customer_address,
        item=item,
        order=order,
        adjusted=adjusted,
    )
    chosen, inbox = load_plan(procedure, plan), Inbox()
    request = bench_request(
        procedure, bench, simulate, scenario, seed, speed, alone=stations is None
    )
    request = replace(request, plan=chosen, job=job, reason=reason)
    if at and stations is None:
        raise typer.BadParameter("--at is for a batch. Add --stations.")
    requests = {"": request}
    if stations is not None:
        hidden = request.simulation.scenario if request.simulation else None
        requests = station_requests(request, choose_stations(stations, bench, hidden), at or ())
    is_watched, is_batch = not simulate or bool(speed), stations is not None
    terminal = Terminal(inbox, watched=is_watched, has_operator=not simulate, is_batch=is_batch)
    with Records(db) as records:
        if not simulate:
            terminal.alarms |= stop_pumps_left_running(records, load_benches(bench))
        work = partial(run_batch, requests, records, inbox, terminal)
        _attend(work, terminal, records, next(iter(requests.values())).settings, as_json, out)


@commands.command()
def resume(
    session: SessionName,
    bench: Annotated[
        Path | None, typer.Option(help="Take the ports' new names from this bench file.")
    ] = None,
    speed: Speed = None,
    reason: Reason = "",
    out: OutFolder = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Carry on with a run, or a batch, that stopped early."""
    from labctl.cli.alarms import stop_pumps_left_running
    from labctl.cli.terminal import Terminal
    from labctl.journal.inbox import Inbox
    from labctl.records import Records
    from labctl.runner.history import History
    from labctl.runner.run import resume_batch, sessions_by_station
    from labctl.settings.instruments import load_benches

    ports, inbox = load_benches(bench) if bench else {}, Inbox()
    with Records(db) as records:
        sessions = sessions_by_station(records, session)
        first = next(iter(sessions.values()))
        header = History.load(records, first.name).header
        is_real, is_batch = header.scenario is None, "" not in sessions
        terminal = Terminal(
            inbox, watched=is_real or bool(speed), has_operator=is_real, is_batch=is_batch
        )
        # An old alarm stands until the pump has been reached again.
        terminal.alarms |= {station: each.alarm for station, each in sessions.items()}
        if is_real:
            # One station may be resumed alone, after the crash of its whole batch.
            others = records.batch(first.batch) if first.batch else []
            benches = {s.station: History.load(records, s.name).header.settings for s in others}
            resumed = [each.name for each in sessions.values()]
            terminal.alarms |= stop_pumps_left_running(records, ports or benches, resumed)
        work = partial(
            resume_batch, session, records, inbox, terminal, speed=speed, reason=reason, ports=ports
        )
        _attend(work, terminal, records, next(iter(ports.values()), header.settings), as_json, out)


@commands.command()
def evaluate(
    procedure: ProcedureName,
    file: Annotated[Path, typer.Argument(help="The readings: CSV, TSV or xlsx.")],
    plan: PlanFile = None,
    bench: Annotated[
        Path | None, typer.Option(help="The gauge and weights; by default the published ones.")
    ] = None,
    decimal: Decimal = None,
    seed: Seed = 1,
    out: OutFolder = None,
    db: Db = DEFAULT_DB,
    as_json: AsJson = False,
) -> None:
    """Evaluate readings that were written down by hand."""
    from labctl.cli.output import print_json, say_wrapped
    from labctl.cli.results import finish, print_result, result_json
    from labctl.files import understanding
    from labctl.records import Records
    from labctl.runner.request import Request, load_plan
    from labctl.runner.written_readings import evaluate_table
    from labctl.settings.instruments import load_bench

    request = Request(procedure, load_plan(procedure, plan), load_bench(bench) if bench else None)
    with Records(db) as records, understanding() as understood:
        result = evaluate_table(file, request, records, decimal=decimal, seed=seed or 0)
    if as_json:
        print_json(result_json(result) | {"understood": understood})
    else:
        for sentence in understood:
            say_wrapped(sentence)
        print_result(result, simulated=False)
    finish(result, out, f"{file.stem}-result", simulated=False)


@contextmanager
def _reporting_a_stop(records: "Records", as_json: bool) -> Iterator[None]:
    from labctl.cli.output import print_json, tell
    from labctl.cli.results import stopped_json
    from labctl.errors import RunStopped

    try:
        yield
    except RunStopped as stop:
        db = records.database.path
        tell(f"labctl: {stop}" + ("" if db == DEFAULT_DB else f' --db "{db}"'))
        if as_json:
            print_json(stopped_json(records, stop))
        raise typer.Exit(3) from None


def _attend(
    work: Callable[[], "Batch"],
    terminal: "Terminal",
    records: "Records",
    settings: "BenchSettings | None",
    as_json: bool,
    out: Path | None,
) -> None:
    """Do a run or a resume at the terminal, show how it ended, and sync."""
    from labctl.cli.alarms import ending_with
    from labctl.cli.batches import advice_after, show_batch
    from labctl.cli.output import tell
    from labctl.cli.results import show_session

    with (
        ending_with(terminal.alarms),
        syncing_after(records, settings),
        _reporting_a_stop(records, as_json),
    ):
        with terminal:
            batch = work()
        if batch.is_single:
            show_session(records, records.load(batch.complete_session()), as_json=as_json, out=out)
        else:
            show_batch(records, batch, as_json=as_json, out=out)
            if advice := "\n".join(advice_after(batch)):
                tell(f"labctl: {advice}")
                raise typer.Exit(3)
