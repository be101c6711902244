"""The files that a console works with. They are read afresh, so an edit needs no restart."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from labctl.console.plan_folder import PlanFolder
from labctl.errors import InputError
from labctl.framework.plan import Plan
from labctl.framework.procedure import Procedure, find_procedure
from labctl.records import Records, Session
from labctl.records.address import Server
from labctl.records.membership import membership
from labctl.records.searching import running
from labctl.runner.history import Header
from labctl.runner.request import Request, Simulation, load_scenario
from labctl.settings.bench_file import BenchSettings
from labctl.settings.instruments import DEFAULT_BENCH_FILE, load_benches
from labctl.settings.plugins import procedure_names
from labctl.simulation import default_settings
from labctl.simulation.default_stations import default_stations, station_scenarios


@dataclass(frozen=True)
class Workspace:
    """The database, bench file and plans of one console.

    With a `simulation` the console is a trainer, and touches no real instrument.
    """

    records: Records
    bench_file: Path | None = None
    simulation: Simulation | None = None

    @property
    def bench_path(self) -> Path:
        return self.bench_file or DEFAULT_BENCH_FILE

    @property
    def has_bench(self) -> bool:
        """A console on the laboratory's server has only records."""
        return not isinstance(self.records.database.location, Server)

    @property
    def laboratory_server(self) -> str:
        """Where certificates are issued and the register is kept, if not here."""
        found = membership(self.records)
        return str(found.server) if found else ""

    @property
    def needs_setting_up(self) -> bool:
        return not (self.simulation or self.bench_path.exists())

    @property
    def has_own_bench(self) -> bool:
        """Whether a trainer simulates the bench that its scenario describes."""
        return self.simulation is not None and self.bench_file is None

    def benches(self, procedure: str = "") -> dict[str, BenchSettings]:
        """By the station's name; the one outside any station has none."""
        simulation = self._simulation_for(procedure)
        if simulation and self.bench_file is None:
            stations = default_stations(simulation.scenario).items()
            alone = default_settings(simulation.scenario)
            return {"": alone} | {name: settings for name, (settings, _) in stations}
        if self.needs_setting_up:
            raise InputError(f"There is no {self.bench_path} here. Set-up writes it.")
        return load_benches(self.bench_file)

    def stations(self) -> list[str]:
        """Empty if the bench file cannot be read."""
        try:
            return list(self.benches())
        except InputError:
            return []

    def settings(self) -> BenchSettings:
        """Of the first station, whose laboratory and room are those of all."""
        return next(iter(self.benches().values()))

    def request(self, procedure: str, plan: Plan | None = None, station: str = "") -> Request:
        """Without a `station`, for the first."""
        benches, simulation = self.benches(procedure), self._simulation_for(procedure)
        station = station or next(iter(benches))
        if station not in benches:
            raise InputError(f"There is no station {station!r}.")
        if simulation and station:
            hidden = station_scenarios(simulation.scenario, [name for name in benches if name])
            place = list(hidden).index(station)
            seed = None if simulation.seed is None else 100 * simulation.seed + place
            simulation = replace(simulation, scenario=hidden[station], seed=seed)
        return Request(procedure, plan, benches[station], simulation=simulation)

    def _simulation_for(self, procedure: str) -> Simulation | None:
        """Where nothing says what the bench is, it is the one that the procedure needs."""
        simulation = self.simulation
        if simulation and not (self.bench_file or simulation.scenario.model_fields_set):
            return replace(simulation, scenario=load_scenario(None, procedure))
        return simulation

    def header(self, session: str) -> Header:
        return Header.model_validate_json(next(self.records.entries(session, last=1)).data)

    def suits(self, session: Session) -> bool:
        """A trainer takes up simulations only, and a real bench none."""
        return (self.header(session.name).scenario is None) == (self.simulation is None)

    def running(self) -> list[Session]:
        """The sessions that are running on this bench, in whichever process."""
        found = [session for session in running(self.records) if self.suits(session)]
        with suppress(InputError):
            names = {settings.name for settings in self.benches().values()} if found else set()
            return [session for session in found if session.bench in names]
        return found

    def require_free_bench(self) -> None:
        """The runner's own lock on a real bench also holds between databases."""
        for session in self.running():
            raise InputError(
                f"The bench is in use: session {session.name} is running, in a terminal or "
                "another console. Wait for it, or stop it."
            )

    @property
    def plans(self) -> PlanFolder:
        return PlanFolder(self.bench_path.parent / "plans")


def procedures() -> dict[str, Procedure[Any]]:
    """The procedures that can be loaded, shortest name first.

    A broken plug-in does not hide the others.
    """
    found = {}
    for name in sorted(procedure_names(), key=len):
        with suppress(InputError):
            found[name] = find_procedure(name)
    return found
