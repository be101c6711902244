"""Fills the bench form with the instruments that a search of the ports has found."""

from collections.abc import Collection, Sequence
from pathlib import Path

from labctl.console.editing.bench import STATION_ROLES, BenchForm, Slot
from labctl.console.editing.keys import only
from labctl.discovery.search import Finding
from labctl.settings.plugins import installed_drivers

_LINE = ("baud", "data_bits", "parity", "stop_bits", "handshake")


def place(
    bench: BenchForm, findings: Sequence[Finding], present: Collection[str] | None
) -> list[Finding]:
    """Put the found instruments into the form, and return those for which it has no slot.

    `present` are the ports of this computer, if known. A known instrument keeps its slot. A new one
    takes a slot that is empty, or whose instrument is gone.
    """
    found = [each for each in findings if each.table]
    searched = {port for each in findings for port in _names(each)}
    taken = {s.prefix for each in found for s in bench.slots() if _holds(bench, s, each)}
    left = []
    for finding in found:
        slots = [slot for slot in bench.slots() if slot.role == finding.role]
        own = [slot for slot in slots if _holds(bench, slot, finding)]
        free = [
            slot
            for slot in slots
            if slot.prefix not in taken
            and ((port := bench.form[f"{slot.prefix}port"]) in searched or _is_gone(port, present))
        ]
        if not (own or free) and finding.role in STATION_ROLES:
            free = [bench.slot(finding.role, bench.add_station())]
        for slot in own or free[:1]:
            _enter(bench, slot, finding, is_known=bool(own))
            taken.add(slot.prefix)
        left += [] if own or free else [finding]
    _share_channels(bench)
    return left


def _names(finding: Finding) -> set[str]:
    return {finding.port, (finding.table or {}).get("port", finding.port)}


def _holds(bench: BenchForm, slot: Slot, finding: Finding) -> bool:
    form, address = bench.form, str((finding.table or {}).get("address", "0"))
    is_there = form[f"{slot.prefix}port"] in _names(finding)
    is_addressed = "address" not in (finding.table or {}) or address == (
        form[f"{slot.prefix}address"] or "0"
    )
    return slot.role == finding.role and is_there and is_addressed


def _is_gone(port: str, present: Collection[str] | None) -> bool:
    if present is None:
        return not port
    is_remote = "://" in port or port.startswith(("file:", "TCPIP", "USB", "GPIB"))
    return not port or not (is_remote or port in present or Path(port).is_char_device())


def _enter(bench: BenchForm, slot: Slot, finding: Finding, *, is_known: bool) -> None:
    """Of a known instrument, what has been typed stays, but for how to reach it."""
    form, at, table = bench.form, slot.prefix, finding.table or {}
    stays = is_known and form[f"{at}driver"] == table["driver"]
    for key in only(slot.keys, *_LINE) if stays else slot.keys:
        form.typed.pop(at + key.name, None)
    given = {
        name: value
        for name, value in table.items()
        if name in ("port", "adapter") or not form[at + name]
    }
    form.typed |= {at + name: str(value) for name, value in given.items()}


def _share_channels(bench: BenchForm) -> None:
    """Stations with a balance but no pump get the free channels of a pump that has several."""
    form, pumps = bench.form, [bench.slot("pump", index).prefix for index in bench.stations]
    channels = {name: driver.pump_channels for name, driver in installed_drivers()[0].items()}
    shared = next((at for at in pumps if channels.get(form[f"{at}driver"], 1) > 1), None)
    for at in pumps if shared else ():
        used = {
            form[f"{p}channel"] or "1" for p in pumps if form[f"{p}port"] == form[f"{shared}port"]
        }
        count = channels[form[f"{shared}driver"]]
        free = [str(n) for n in range(1, count + 1) if str(n) not in used]
        if free and not form[f"{at}driver"] and form[at.replace("pump", "balance") + "driver"]:
            form.typed |= {
                at + key: form[f"{shared}{key}"] for key in ("driver", "port", "bore_mm")
            }
            form.typed[f"{at}channel"] = free[0]
