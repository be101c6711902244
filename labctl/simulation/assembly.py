"""Building the simulated bench that a bench file describes, with a scenario's hidden errors."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import cast

from labctl.metrology.equipment import Weight
from labctl.settings.bench_file import BenchSettings
from labctl.settings.instruments import configure
from labctl.settings.shared_ports import shared_ports
from labctl.simulation.hardware import HARDWARE_KEYS, fit_to_bench_file, gauge_model, syringe_ml
from simulators.agenda import Agenda
from simulators.cabling import connect
from simulators.chance import Chance
from simulators.laboratory import Laboratory
from simulators.physics.bench import Hardware
from simulators.scenario import Crossing, Scenario
from simulators.scenario.mishaps import Role
from simulators.wire.line import Line

_USUAL_CYCLE_S = 6.0


def build_laboratory(
    scenario: Scenario,
    settings: BenchSettings,
    chance: Chance,
    start: datetime,
    weights: Sequence[Weight],
    *,
    carries_breaks: bool,
    agenda: Agenda | None = None,
) -> Laboratory:
    tables = {cast(Role, role): table for role, table in settings.instruments().items()}
    options = {
        role: configure(role, table, "The simulated bench")[0].model_dump()
        for role, table in tables.items()
    }
    scenario = scenario.model_copy(
        update={
            role: fit_to_bench_file(getattr(scenario, role), table.driver, options[role])
            for role, table in tables.items()
            if table.driver in HARDWARE_KEYS
        }
    )
    if (gauge := scenario.gauge).is_tipping_bucket and "tip_ml" not in gauge.model_fields_set:
        nominal = gauge.model_copy(update={"tip_ml": gauge.mm_per_tip * gauge.area_cm2 / 10})
        scenario = scenario.model_copy(update={"gauge": nominal})
    hardware = Hardware(
        model=gauge_model(scenario.gauge),
        cycle_s=scenario.gauge.cycle_s or _USUAL_CYCLE_S,
        syringe_ml=syringe_ml(scenario),
        drivers={role: table.driver for role, table in tables.items()},
        options=options,
        weights_g={
            (weight.marking, weight.nominal_g): weight.conventional_g
            for weight in weights
            if weight.conventional_g
        },
    )
    return Laboratory(
        scenario, hardware, chance, start, carries_breaks=carries_breaks, agenda=agenda
    )


def cable(
    laboratories: Mapping[str, Laboratory],
    benches: Mapping[str, BenchSettings],
    crossed: Iterable[Crossing],
) -> dict[str, dict[str, Line]]:
    """Join the stations whose bench files name the same port. Gives each one's lines by role."""
    ports = ([(plug.station, plug.role) for plug in plugs] for plugs in shared_ports(benches))
    return connect(laboratories, ports, crossed)
