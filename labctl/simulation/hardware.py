"""Translates between a scenario and a bench file, for each driver that has a simulator.

This is the only module of the simulation that names drivers.
"""

from typing import Any, get_args

from labctl.files import validate
from labctl.settings.plugins import find_driver
from simulators.physics.models import GAUGE_MODELS, GaugeModel, generic_model
from simulators.scenario import Scenario
from simulators.scenario.gauge import GENERIC_DRIVERS, GaugeScenario
from simulators.scenario.section import Section

_GENERIC_KEYS = (
    *("reads", "area_cm2", "mm_per_tip", "scale", "resolution_mm", "capacity_mm", "wraps_at"),
    *("cycle_s", "address"),
)
# The keys of a scenario that are keys of the bench file too.
HARDWARE_KEYS = {
    "pluvio2": ("model", "cycle_s", "adapter", "address"),
    "pluvio2-ascii": ("model", "cycle_s", "temperature_unit"),
    "rain-e": ("model", "cycle_s", "adapter", "address"),
    "sdi12": (*_GENERIC_KEYS, "adapter", "measure", "value", "since_last"),
    "modbus": (*_GENERIC_KEYS, "framing", "register", "table", "type", "word_order"),
    "manual": ("mm_per_tip", "area_cm2"),
    "mt-sics": ("capacity_g", "resolution_g"),
    "sbi": ("capacity_g", "resolution_g"),
    "reglo-icc": ("bore_mm", "min_ml_min", "max_ml_min", "channel"),
    "new-era-peristaltic": ("bore_mm", "min_ml_min", "max_ml_min", "address", "watchdog_s"),
    "new-era-syringe": (
        *("bore_mm", "min_ml_min", "max_ml_min", "address", "watchdog_s"),
        "syringe_ml",
    ),
}
# The second instrument that gives the pressure, for a logger that has no barometer.
_BAROMETERS: dict[str, dict[str, Any]] = {
    "hygroclip2": {"driver": "ptb330", "port": "sim:pressure"},
    "logger-file": {"driver": "logger-file", "port": "sim:pressure", "columns": ["pressure_hpa"]},
}
_HIDDEN_FAULTS = ("stuck_after_tips", "restart_after_tips")
# For keys that a bench file may leave out, but a scenario always has.
_SCENARIO_DEFAULTS = {"scale": 1.0, "mm_per_tip": 0.2}


def instrument_tables(scenario: Scenario) -> dict[str, Any]:
    """The bench file's table for each of the scenario's instruments, by role."""
    tables: dict[str, Any] = {"pressure": _BAROMETERS.get(scenario.ambient.driver)}
    for role in ("gauge", "balance", "pump", "ambient", "water"):
        section = getattr(scenario, role)
        if section.driver != "none":
            keys = {"driver", *HARDWARE_KEYS.get(section.driver, ())}
            given = section.model_dump(exclude_none=True)
            tables[role] = {key: given[key] for key in given if key in keys}
            tables[role]["port"] = f"sim:{role}"
    if (gauge := scenario.gauge).driver in GENERIC_DRIVERS:
        tables["gauge"].pop("scale" if gauge.reads == "tips" else "mm_per_tip", None)
    if gauge.driver in ("modbus", "manual"):
        tables["gauge"]["serial"] = gauge.serial
    if gauge.driver == "modbus":
        tables["gauge"]["address"] = int(gauge.address)
    return tables


def shared_port_keys(scenario: Scenario, name: str, number: int) -> dict[str, dict[str, Any]]:
    """The keys, by role, with which a station shares ports with others. `number` counts from 0.

    Gauges on SDI-12 share a bus, at their stations' letters. A pump gives each station a channel.
    """
    gauge, pump = scenario.gauge, scenario.pump
    keys: dict[str, dict[str, Any]] = {}
    if "adapter" in HARDWARE_KEYS[gauge.driver]:
        address = gauge.address if "address" in gauge.model_fields_set else name
        keys["gauge"] = {"port": f"sim:bus-{gauge.adapter}", "address": address}
    if "channel" in HARDWARE_KEYS.get(pump.driver, ()):
        index, channel = divmod(number, find_driver(pump.driver).pump_channels)
        keys["pump"] = {"port": f"sim:pump-{index + 1}", "channel": pump.channel or channel + 1}
    return keys


def fit_to_bench_file(section: Section, driver: str, options: dict[str, Any]) -> Section:
    """Copy the bench file's hardware into a section of the scenario.

    Optional keys that the scenario gives are kept. So it can hide another cycle or another tube
    than the bench file states.
    """
    keys, kind = section.model_dump(), type(section)
    optional = {
        name
        for name, field in kind.model_fields.items()
        if type(None) in get_args(field.annotation)
    }
    if keys["driver"] != driver:
        dropped = {*optional, "adapter", "reads", "since_last"} - {*_HIDDEN_FAULTS}
        keys = {name: value for name, value in keys.items() if name not in dropped}
    for name in HARDWARE_KEYS[driver]:
        if name not in optional or keys.get(name) is None:
            keys[name] = _SCENARIO_DEFAULTS.get(name) if options[name] is None else options[name]
    return validate(keys | {"driver": driver}, kind, "The simulated bench")


def gauge_model(gauge: GaugeScenario) -> GaugeModel:
    if gauge.driver in GENERIC_DRIVERS:
        return generic_model(gauge.area_cm2, gauge.capacity_mm, tips=gauge.reads != "level")
    return GAUGE_MODELS[gauge.model or ("200" if gauge.driver == "rain-e" else "L400")]


def syringe_ml(scenario: Scenario) -> float | None:
    """The size of the pump's syringe, or None if it draws from a vessel."""
    return scenario.pump.syringe_ml if scenario.pump.driver == "new-era-syringe" else None
