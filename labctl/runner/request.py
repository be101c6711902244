"""`Request`: what to run. Also loads its plan, scenario and bench from the user's files."""

from dataclasses import dataclass, field
from pathlib import Path

from labctl.errors import InputError
from labctl.files import load_toml, parse_toml
from labctl.framework.plan import Plan
from labctl.framework.procedure import find_procedure
from labctl.framework.setup import Job
from labctl.settings.bench_file import BenchSettings
from labctl.settings.instruments import load_bench
from labctl.simulation import Scenario


@dataclass(frozen=True)
class Simulation:
    """The options of a simulated run.

    `speed` is in times real time; None means no waiting at all.
    """

    scenario: Scenario = field(default_factory=Scenario)
    seed: int | None = None
    speed: float | None = None


@dataclass(frozen=True)
class Request:
    """A request to run a procedure.

    Without a plan, the procedure's default; without settings, the simulated scenario's bench.
    `reason` says why the run may go ahead although equipment is overdue or not the registered one.
    """

    procedure: str
    plan: Plan | None = None
    settings: BenchSettings | None = None
    job: Job = field(default_factory=Job)
    simulation: Simulation | None = None
    reason: str = ""


def load_plan(procedure: str, path: Path | None) -> Plan:
    model: type[Plan] = find_procedure(procedure).plan
    return load_toml(path, model) if path else model()


def load_scenario(path: Path | None, procedure: str = "") -> Scenario:
    """Without a file, the procedure's default."""
    if path:
        return load_toml(path, Scenario)
    default = find_procedure(procedure).default_scenario if procedure else ""
    return parse_toml(default, Scenario, "The default scenario")


def bench_request(
    procedure: str,
    bench: Path | None,
    simulate: bool,
    scenario: Path | None = None,
    seed: int | None = None,
    speed: float | None = None,
    *,
    alone: bool = True,
) -> Request:
    """A simulation reads no bench file unless one is named. A batch reads it by itself."""
    simulation = None
    if simulate:
        simulation = Simulation(load_scenario(scenario, "" if bench else procedure), seed, speed)
        if alone and (simulation.scenario.stations or simulation.scenario.crossed):
            raise InputError(f"{scenario} describes stations. Add --stations.")
    for name, value in (("--scenario", scenario), ("--seed", seed), ("--speed", speed)):
        if value is not None and not simulate:
            raise InputError(f"{name} is for the simulated bench. Add --simulate.")
    settings = load_bench(bench) if alone and (bench or not simulate) else None
    return Request(procedure, settings=settings, simulation=simulation)
