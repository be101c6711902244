"""What to run, and reading that from the user's files."""

from dataclasses import dataclass, field
from pathlib import Path

from labctl.bench.instruments import configure
from labctl.bench.plugins import find_procedure
from labctl.bench.procedure import Plan
from labctl.bench.settings import BenchSettings
from labctl.bench.setup import Job
from labctl.bench.simulation import Scenario
from labctl.errors import InputError
from labctl.files import load_toml

DEFAULT_BENCH_FILE = Path("bench.toml")


@dataclass(frozen=True)
class Simulation:
    """`speed` is in times real time; None means no waiting at all."""

    scenario: Scenario = field(default_factory=Scenario)
    seed: int | None = None
    speed: float | None = None


@dataclass(frozen=True)
class Request:
    """Without a plan, the procedure's default; without settings, the simulated scenario's bench.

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


def load_scenario(path: Path | None) -> Scenario:
    return load_toml(path, Scenario) if path else Scenario()


def load_bench(path: Path | None) -> BenchSettings:
    """Checks every driver's options, and makes file names independent of the working folder."""
    if path is None and not DEFAULT_BENCH_FILE.exists():
        raise InputError(
            f"There is no {DEFAULT_BENCH_FILE} here. Write one with `labctl init`, name one with "
            "--bench, or use --simulate."
        )
    path = path or DEFAULT_BENCH_FILE
    settings = load_toml(path, BenchSettings)
    folder = path.absolute().parent
    changes: dict[str, object] = {}
    for role, table in settings.instruments().items():
        configure(role, table, str(path))
        if table.port.startswith("file:"):
            port = f"file:{folder / table.port.removeprefix('file:')}"
            changes[role] = table.model_copy(update={"port": port})
    if logo := settings.laboratory.logo:
        changes["laboratory"] = settings.laboratory.model_copy(update={"logo": str(folder / logo)})
    return settings.model_copy(update=changes)
