"""Turns `--stations` and related options into a request for each station."""

import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path

from labctl.errors import InputError
from labctl.framework.setup import Job
from labctl.runner.request import Request, Simulation, bench_request, load_plan
from labctl.settings.bench_file import BenchSettings
from labctl.settings.instruments import DEFAULT_BENCH_FILE, load_benches
from labctl.simulation import Scenario
from labctl.simulation.default_stations import USUAL_NAMES, default_stations, station_scenarios

_OWN_KEYS = ("procedure", "plan", "item", "customer", "customer_address", "order")


def choose_stations(
    which: str, bench: Path | None, scenario: Scenario | None
) -> dict[str, tuple[BenchSettings, Scenario | None]]:
    """`which` is "all" or names with commas between; with no bench file, also how many.

    A scenario's [[stations]] go with the bench's in their order, whichever of them are chosen.
    """
    asked = [name.strip() for name in which.split(",")]
    if scenario and bench is None:
        if which.isdecimal() and len(which) < 4:
            if not 1 <= int(which) <= len(USUAL_NAMES):
                raise InputError(f"A batch has from 1 to {len(USUAL_NAMES)} stations, not {which}.")
            asked = list(USUAL_NAMES[: int(which)])
        elif which == "all":
            asked = list(USUAL_NAMES[: len(scenario.stations) or 4])
        known: dict[str, tuple[BenchSettings, Scenario | None]] = dict(default_stations(scenario))
    else:
        benches = {name: each for name, each in load_benches(bench).items() if name}
        if not benches:
            raise InputError(f"{bench or DEFAULT_BENCH_FILE} has no [[stations]].")
        hidden = station_scenarios(scenario, list(benches)) if scenario else {}
        known = {name: (each, hidden.get(name)) for name, each in benches.items()}
        asked = list(known) if which == "all" else asked
    for name in asked:
        if name not in known:
            raise InputError(f"There is no station {name!r}. Choose from: {', '.join(known)}.")
        if asked.count(name) > 1:
            raise InputError(f"Station {name} is named twice.")
    return {name: known[name] for name in known if name in asked}


def station_requests(
    common: Request,
    stations: Mapping[str, tuple[BenchSettings, Scenario | None]],
    differences: Sequence[str] = (),
) -> dict[str, Request]:
    """Each of the `differences` reads STATION.KEY=VALUE."""
    own: dict[str, dict[str, str]] = {name: {} for name in stations}
    for difference in differences:
        place, sign, value = difference.partition("=")
        station, _, key = place.partition(".")
        if not sign or station not in own or key.replace("-", "_") not in _OWN_KEYS:
            raise InputError(
                f"--at {difference!r}: expected STATION.KEY=VALUE, with one of the stations "
                f"{', '.join(own)} and one of the keys {', '.join(_OWN_KEYS)}."
            )
        own[station][key.replace("-", "_")] = value
    if common.job.item and len(own) > 1:
        raise InputError("One --item cannot name several gauges. Give each: --at STATION.item=...")
    simulation = common.simulation
    for crossing in simulation.scenario.crossed if simulation else ():
        if len(stations.keys() & set(crossing.stations)) == 1:
            crossed = " with ".join(crossing.stations)
            raise InputError(f"The scenario crosses {crossed}. Name two stations that both run.")
    seed = secrets.randbits(32) if not simulation or simulation.seed is None else simulation.seed
    requests = {}
    for number, (name, (settings, scenario)) in enumerate(stations.items()):
        procedure, plan = own[name].pop("procedure", common.procedure), own[name].pop("plan", "")
        if plan or procedure != common.procedure:
            chosen = load_plan(procedure, Path(plan) if plan else None)
        else:
            chosen = common.plan or load_plan(procedure, None)
        job = Job.model_validate(dict(common.job) | own[name])
        simulated = None
        if simulation and scenario:
            simulated = Simulation(scenario, 100 * seed + number, simulation.speed)
        requests[name] = Request(procedure, chosen, settings, job, simulated, common.reason)
    return requests


def survey_request(
    station: str,
    bench: Path | None,
    simulate: bool,
    scenario: Path | None = None,
    seed: int | None = None,
    speed: float | None = None,
) -> Request:
    """For looking at the bench of a single run, or else at one station."""
    request = bench_request("", bench, simulate, scenario, seed, speed, alone=not station)
    if not station:
        return request
    simulation = request.simulation
    chosen, *others = choose_stations(
        station, bench, simulation.scenario if simulation else None
    ).values()
    if others:
        raise InputError("--station takes one name.")
    settings, hidden = chosen
    return Request(
        "", None, settings, simulation=Simulation(hidden, seed, speed) if hidden else None
    )
