"""The stations of a simulated batch that has no bench file, and each station's own scenario."""

from collections.abc import Sequence
from typing import Any

from labctl.errors import InputError
from labctl.files import validate
from labctl.settings.bench_file import BenchSettings
from labctl.simulation.default_bench import default_settings
from labctl.simulation.hardware import shared_port_keys
from simulators.scenario import Scenario

USUAL_NAMES = tuple("ABCDEFGH")


def station_scenarios(scenario: Scenario, names: Sequence[str]) -> dict[str, Scenario]:
    """The scenario with each station's own tables laid over it, and a serial number to each."""
    if len(scenario.stations) > len(names):
        raise InputError(f"The scenario has more [[stations]] than the bench's {len(names)}.")
    for crossing in scenario.crossed:
        if unknown := set(crossing.stations) - set(names):
            raise InputError(
                f"The scenario crosses a station {min(unknown)!r}, which there is not."
            )
    common = scenario.model_dump(exclude_unset=True, exclude={"stations"})
    found = {}
    for number, name in enumerate(names):
        own = scenario.stations[number] if number < len(scenario.stations) else {}
        serial = {"gauge": {"serial": f"SIM{number + 1:03}"}}
        keys = _laid_over(_laid_over(common, serial), own)
        found[name] = validate(keys, Scenario, f"The scenario's station {name}")
    return found


def default_stations(scenario: Scenario) -> dict[str, tuple[BenchSettings, Scenario]]:
    """Each station's bench file and scenario. Instruments that can share a port do so."""
    found = {}
    for number, (name, hidden) in enumerate(station_scenarios(scenario, USUAL_NAMES).items()):
        keys = default_settings(hidden).model_dump(by_alias=True, exclude_none=True)
        for role in keys.keys() & {"gauge", "balance", "pump"}:
            keys[role]["port"] = f"sim:{role}-{name}"
        for role, changes in shared_port_keys(hidden, name, number).items():
            keys[role] |= changes
        found[name] = BenchSettings.model_validate(keys | {"name": f"simulated {name}"}), hidden
    return found


def _laid_over(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    return under | {
        key: under[key] | table
        if isinstance(table, dict) and isinstance(under.get(key), dict)
        else table
        for key, table in over.items()
    }
