"""From the options `--bench`, `--simulate` and their like to a request."""

from pathlib import Path

from labctl.bench.request import Request, Simulation, load_bench, load_scenario
from labctl.errors import InputError


def bench_request(
    procedure: str,
    bench: Path | None,
    simulate: bool,
    scenario: Path | None = None,
    seed: int | None = None,
    speed: float | None = None,
) -> Request:
    """A simulation reads no bench file unless one is named."""
    if simulate:
        simulation = Simulation(load_scenario(scenario), seed, speed)
        return Request(
            procedure, settings=load_bench(bench) if bench else None, simulation=simulation
        )
    for name, value in (("--scenario", scenario), ("--seed", seed), ("--speed", speed)):
        if value is not None:
            raise InputError(f"{name} is for the simulated bench. Add --simulate.")
    return Request(procedure, settings=load_bench(bench))
