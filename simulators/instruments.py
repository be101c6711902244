"""Builds the simulated instrument for each driver's name."""

from collections.abc import Callable
from datetime import datetime

from simulators.physics.balance import Balance
from simulators.physics.bench import PhysicalBench
from simulators.physics.pluvio import Pluvio
from simulators.scenario.mishaps import Role
from simulators.wire.balances.mt_sics import MtSics
from simulators.wire.balances.sbi import Sbi
from simulators.wire.climate.hygroclip import HygroClip2
from simulators.wire.climate.logger_file import LoggerFile
from simulators.wire.climate.multimeter import Multimeter
from simulators.wire.climate.vaisala import Vaisala
from simulators.wire.device import Device
from simulators.wire.gauges.generic_sdi12 import GenericSdi12
from simulators.wire.gauges.modbus import ModbusRtu, ModbusTcp
from simulators.wire.gauges.pluvio import PluvioAscii, PluvioSdi12
from simulators.wire.gauges.rain_e import RainE
from simulators.wire.gauges.sdi12 import Sdi12Sensor
from simulators.wire.gauges.sdi12_adapters import EchoingUart, Translator
from simulators.wire.pumps.new_era import NewEra
from simulators.wire.pumps.reglo import RegloIcc

_LIUDR_OPENING_S = 2.0


def make_device(
    role: Role, bench: PhysicalBench, start: datetime, *, carries_breaks: bool
) -> Device | None:
    """None for an instrument that has no simulator."""
    scenario, options = bench.scenario, bench.hardware.options[role]

    def on_bus(sensor: Sdi12Sensor) -> Device:
        return _behind_adapter(sensor, scenario.gauge.adapter, carries_breaks)

    makers: dict[str, Callable[[], Device]] = {
        "pluvio2": lambda: on_bus(PluvioSdi12(Pluvio(bench), scenario.gauge.address)),
        "pluvio2-ascii": lambda: PluvioAscii(Pluvio(bench)),
        "rain-e": lambda: on_bus(RainE(bench)),
        "sdi12": lambda: on_bus(GenericSdi12(bench)),
        "modbus": lambda: (ModbusTcp if scenario.gauge.framing == "tcp" else ModbusRtu)(bench),
        "mt-sics": lambda: MtSics(Balance(bench)),
        "sbi": lambda: Sbi(Balance(bench)),
        "reglo-icc": lambda: RegloIcc(bench.flow, scenario.pump),
        "new-era-syringe": lambda: NewEra(bench.flow, scenario.pump, syringe=True),
        "new-era-peristaltic": lambda: NewEra(bench.flow, scenario.pump, syringe=False),
        "scpi-pt100": lambda: Multimeter(
            bench.room, bench.chance.noise("water"), options["r0_ohm"]
        ),
        "hygroclip2": lambda: HygroClip2(bench.room, options["address"]),
        "logger-file": lambda: LoggerFile(
            bench.room, options["columns"], scenario.ambient.interval_s, start
        ),
        "ptu300": lambda: Vaisala("PTU300", bench.room, scenario.ambient, options["address"]),
        "ptb330": lambda: Vaisala("PTB330", bench.room, scenario.ambient, options["address"]),
    }
    make = makers.get(bench.hardware.drivers[role])
    return make() if make else None


def _behind_adapter(sensor: Sdi12Sensor, adapter: str, carries_breaks: bool) -> Device:
    if adapter == "direct":
        return sensor
    if adapter == "uart":
        return EchoingUart(sensor, carries_breaks=carries_breaks)
    return Translator(sensor, opening_s=_LIUDR_OPENING_S if adapter == "liudr" else 0.0)
