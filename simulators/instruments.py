"""Which front end stands in for which driver."""

from datetime import datetime

from simulators.physics.bench import PhysicalBench
from simulators.physics.pluvio import Pluvio
from simulators.scenario import Role
from simulators.wire.device import Device
from simulators.wire.pluvio import PluvioAscii, PluvioSdi12
from simulators.wire.sdi12 import Sdi12Sensor
from simulators.wire.sdi12_adapters import EchoingUart, Translator
from simulators.wire.vaisala import Vaisala

_LIUDR_OPENING_S = 2.0


def make_device(
    role: Role, bench: PhysicalBench, start: datetime, *, carries_breaks: bool
) -> Device | None:
    """None for an instrument that has no simulator."""
    scenario = bench.scenario

    def on_bus(sensor: Sdi12Sensor) -> Device:
        return _behind_adapter(sensor, scenario.gauge.adapter, carries_breaks)

    makers = {
        "pluvio2": lambda: on_bus(PluvioSdi12(Pluvio(bench), scenario.gauge.address)),
        "pluvio2-ascii": lambda: PluvioAscii(Pluvio(bench)),
        "ptu300": lambda: Vaisala("PTU300", bench.room, scenario.ambient),
        "ptb330": lambda: Vaisala("PTB330", bench.room, scenario.ambient),
    }
    make = makers.get(bench.hardware.drivers[role])
    return make() if make else None


def _behind_adapter(sensor: Sdi12Sensor, adapter: str, carries_breaks: bool) -> Device:
    if adapter == "direct":
        return sensor
    if adapter == "uart":
        return EchoingUart(sensor, carries_breaks=carries_breaks)
    return Translator(sensor, opening_s=_LIUDR_OPENING_S if adapter == "liudr" else 0.0)
