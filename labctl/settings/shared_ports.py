"""Finds the ports that the stations of a batch share, and checks that they can be shared."""

import os
from collections import defaultdict
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from labctl.errors import InputError
from labctl.settings.bench_file import BenchSettings, InstrumentSettings
from labctl.settings.instruments import configure
from labctl.settings.plugins import find_driver

OWN_ROLES = ("gauge", "balance", "pump")


class Plug(NamedTuple):
    station: str
    role: str
    table: InstrumentSettings


def shared_ports(benches: Mapping[str, BenchSettings]) -> list[list[Plug]]:
    """The plugs on each port that has several. Raises `InputError` if two claim one instrument."""
    plugs = [
        Plug(station, role, table)
        for station, settings in benches.items()
        for role, table in settings.instruments().items()
    ]
    for one, other in combinations(plugs, 2):
        if one.station != other.station and (clash := _clash(one, other)):
            raise InputError(
                f"The {one.role} of station {one.station} and the {other.role} of station "
                f"{other.station} {clash}. Nothing was started."
            )
    by_port = defaultdict(list)
    for plug in plugs:
        # Each station follows a logger's file by itself.
        if not find_driver(plug.table.driver).reads_file:
            by_port[_spelt_alike(plug.table.port)].append(plug)
    return [on_port for on_port in by_port.values() if len({p.station for p in on_port}) > 1]


def as_plugged(settings: BenchSettings, addresses: Mapping[str, str]) -> BenchSettings:
    """With the ports where they are now: a resume may find an instrument on another adapter."""
    tables = {
        role: table.model_copy(update={"port": addresses.get(role, table.port)})
        for role, table in settings.instruments().items()
    }
    return settings.model_copy(update=tables)


def _clash(one: Plug, other: Plug) -> str:
    if one.role not in OWN_ROLES and other.role not in OWN_ROLES:
        return ""
    if one.table.id and one.table.id == other.table.id and one.role != "pump":
        return f"have the same id, {one.table.id}"
    if _spelt_alike(port := one.table.port) != _spelt_alike(other.table.port):
        return ""
    (options, line), (other_options, other_line) = (
        configure(plug.role, plug.table, f"Station {plug.station}") for plug in (one, other)
    )
    key = "channel" if hasattr(options, "channel") else "address"
    claims = [getattr(each, key, None) for each in (options, other_options)]
    if None in claims:
        return f"are both on {port}, with no address to tell them apart"
    if claims[0] == claims[1]:
        return f"both claim {key} {claims[0]} on {port}"
    if line != other_line:
        return f"share {port}, but differ in their line settings"
    return ""


def _spelt_alike(port: str) -> str:
    return os.path.realpath(port) if port.startswith("/") else port.casefold()
