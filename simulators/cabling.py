"""Connects simulated stations to the ports that they share, and crosses cables on request."""

from collections.abc import Iterable, Mapping, Sequence

from simulators.laboratory import Laboratory
from simulators.physics.water import Water
from simulators.scenario import Crossing
from simulators.wire.bus import Bus
from simulators.wire.device import Device
from simulators.wire.line import Line
from simulators.wire.pumps.reglo import RegloIcc

Plug = tuple[str, str]


def connect(
    stations: Mapping[str, Laboratory], ports: Iterable[Sequence[Plug]], crossed: Iterable[Crossing]
) -> dict[str, dict[str, Line]]:
    """The line that each station reaches in each role. `ports` lists the plugs that share one."""
    behind = {
        (name, role): laboratory
        for name, laboratory in stations.items()
        for role in laboratory.lines
    }
    for crossing in crossed:
        one, other = ((name, crossing.what) for name in crossing.stations)
        if crossing.what == "outlet" and stations.keys() >= set(crossing.stations):
            _cross_outlets(*(stations[name].bench.water for name in crossing.stations))
        elif one in behind and other in behind:
            behind[one], behind[other] = behind[other], behind[one]
    lines = {plug: laboratory.lines[plug[1]] for plug, laboratory in behind.items()}
    for plugs in (each for each in ports if all(plug in lines for plug in each)):
        first, role = lines[plugs[0]], plugs[0][1]
        device: Device = first.device
        if isinstance(device, RegloIcc):
            channels = {
                stations[name].bench.scenario.pump.channel or 1: behind[name, role].bench.flow
                for name, _ in plugs
            }
            device = RegloIcc(channels, stations[plugs[0][0]].bench.scenario.pump)
        elif role in ("gauge", "pump"):
            device = Bus([lines[plug].device for plug in plugs])
        shared = (
            first
            if device is first.device
            else Line(device, behind[plugs[0]].faults_on(role, device))
        )
        for plug in plugs:
            lines[plug] = shared
            if not isinstance(device, Bus):
                # So that an incident at any of its stations befalls the one instrument.
                stations[plug[0]].lines[role] = shared
    return {
        name: {role: line for (owner, role), line in lines.items() if owner == name}
        for name in stations
    }


def _cross_outlets(one: Water, other: Water) -> None:
    """Whatever a gauge asks of its water is answered by the other's."""
    for question in ("fallen_ml", "sensed_g", "tipped_g"):
        answers = getattr(one, question), getattr(other, question)
        setattr(one, question, answers[1])
        setattr(other, question, answers[0])
