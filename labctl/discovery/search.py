"""Finding out which instrument is on a port, and at which line settings and address."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from drivers.errors import InstrumentError
from drivers.ports import LineSettings, Port
from drivers.ports.opening import durable_address, open_port
from drivers.protocols.sdi12 import Sdi12Options
from drivers.roles import Identity
from labctl.discovery.search_line import Enquiry, GivenUp
from labctl.discovery.search_questions import FAMILIES, SCPI, Answer, Family
from labctl.errors import InputError
from labctl.runner.acquisition import describe
from labctl.settings.plugins import find_driver

MOST_PORTS = 32

Opener = Callable[[str, str, LineSettings], Port]


@dataclass(frozen=True)
class Finding:
    """An instrument with its `table` for the bench file; without one, `note` says what to try."""

    port: str
    role: str = ""
    identity: Identity | None = None
    line: str = ""
    table: dict[str, Any] | None = None
    note: str = ""

    def __str__(self) -> str:
        if self.identity is None or self.table is None:
            return self.note
        address = f"address {self.table['address']}" if "address" in self.table else ""
        facts = ", ".join(filter(None, (describe(self.identity), self.line, address)))
        return f"{facts}. {self.note}".strip()


def identify(
    ports: Sequence[str], is_wanted: Callable[[], bool] = lambda: True, opener: Opener = open_port
) -> list[Finding]:
    """Search these ports, all at once. Each gives at least one finding."""
    ports = list(dict.fromkeys(ports))
    if not 0 < len(ports) <= MOST_PORTS:
        raise InputError(f"Name from 1 to {MOST_PORTS} ports to search.")
    is_over = threading.Event()
    search = partial(_search, opener, lambda: is_wanted() and not is_over.is_set())
    with ThreadPoolExecutor(len(ports), "search") as pool:
        try:
            return [finding for found in pool.map(search, ports) for finding in found]
        finally:
            is_over.set()


def _search(opener: Opener, is_wanted: Callable[[], bool], address: str) -> list[Finding]:
    if address.startswith("file:"):
        return [Finding(address, note="A file cannot be asked. Choose the driver logger-file.")]
    has_heard = False
    try:
        for family, line, is_thorough in _attempts(address):
            with closing(opener("instrument", address, line)) as port:
                enquiry = Enquiry(port, is_wanted)
                enquiry.is_thorough = is_thorough
                if answers := list(family.ask(enquiry)):
                    return [_finding(address, line, answer) for answer in answers]
            has_heard |= enquiry.has_heard
    except InstrumentError as error:
        return [Finding(address, note=str(error))]
    except GivenUp:
        return [Finding(address, note="The search was broken off.")]
    note = (
        "Something is there, but gives no answer that labctl knows. Choose its driver by hand."
        if has_heard
        else "Nothing answers. Check the power and the cable, and unplug a Pluvio²'s USB cable. "
        "A Modbus gauge cannot be found: choose its driver by hand."
    )
    return [Finding(address, note=note)]


def _attempts(address: str) -> Iterator[tuple[Family, LineSettings, bool]]:
    """Every family at its factory's settings, and then patiently at all that it may have."""
    families = (SCPI,) if _is_visa(address) and not address.startswith("ASRL") else FAMILIES
    yield from ((family, family.lines[0], False) for family in families)
    for family in families:
        lines = family.lines if _has_line_settings(address) else family.lines[:1]
        yield from ((family, line, True) for line in lines)


def _finding(address: str, line: LineSettings, answer: Answer) -> Finding:
    driver, options = find_driver(answer.driver), answer.options
    table = {"driver": answer.driver, "port": durable_address(address) or address} | options
    role = "pressure" if answer.driver == "ptb330" else driver.role
    if not _has_line_settings(address):
        return Finding(address, role, answer.identity, "", table, answer.note)
    model = Sdi12Options if "adapter" in options else driver.options_model
    usual = asdict(model.model_construct(**options).line_settings())
    table |= {key: value for key, value in asdict(line).items() if value != usual[key]}
    words = f"{line.baud} {line.data_bits}{line.parity}{line.stop_bits}"
    return Finding(address, role, answer.identity, words, table, answer.note)


def _is_visa(address: str) -> bool:
    return "::" in address and not address.startswith(("socket://", "rfc2217://"))


def _has_line_settings(address: str) -> bool:
    return "socket://" not in address and (address.startswith("ASRL") or not _is_visa(address))
