"""Finds out which instrument is on a port, and at which line settings and address.

It asks the `search_questions` of every installed driver, and knows no instrument itself.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict, dataclass
from typing import Any

from drivers.errors import PortError
from drivers.ports import LineSettings, Port
from drivers.ports.opening import durable_address, open_port
from drivers.roles import Identity
from drivers.search import Found
from labctl.discovery.search_line import PortSearchLine, SearchCancelled
from labctl.discovery.search_questions import SharedQuestion, collect_questions
from labctl.errors import InputError
from labctl.runner.acquisition import describe
from labctl.settings.plugins import find_driver, installed_drivers

MOST_PORTS = 32

Opener = Callable[[str, str, LineSettings], Port]


@dataclass(frozen=True)
class Finding:
    """An instrument that was found, with its `table` for the bench file.

    If nothing was found on the port, there is no table, and `note` says what to try.
    """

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
    search = _Search(opener, lambda: is_wanted() and not is_over.is_set())
    with ThreadPoolExecutor(len(ports), "search") as pool:
        try:
            return [finding for found in pool.map(search.on_port, ports) for finding in found]
        finally:
            is_over.set()


class _Search:
    """The installed drivers' questions, asked on one port after another or on several at once."""

    def __init__(self, opener: Opener, is_wanted: Callable[[], bool]) -> None:
        self._opener, self._is_wanted = opener, is_wanted
        self._drivers, not_loaded = installed_drivers()
        self._questions, unusable = collect_questions(self._drivers)
        self._failures = not_loaded | unusable

    def on_port(self, address: str) -> list[Finding]:
        if address.startswith("file:"):
            names = " or ".join(name for name, each in self._drivers.items() if each.reads_file)
            return [Finding(address, note=f"A file cannot be asked. Choose the driver {names}.")]
        try:
            return self._ask_all(address)
        except PortError as error:
            return [Finding(address, note=str(error))]
        except SearchCancelled:
            return [Finding(address, note="The search was broken off.")]

    def _ask_all(self, address: str) -> list[Finding]:
        has_heard, failures = False, dict(self._failures)
        for question, settings, is_thorough in self._attempts(address):
            names = " or ".join(map(repr, question.drivers))
            if (port := self._open(address, settings)) is None:
                failures[names] = f"The port refuses {_in_words(settings)}, for the driver {names}."
                continue
            with closing(port):
                line = PortSearchLine(port, self._is_wanted, is_thorough=is_thorough)
                try:
                    if answers := list(question.ask(line)):
                        return [_finding(address, settings, *answer) for answer in answers]
                except PortError:
                    raise
                except Exception as error:  # a plug-in can fail in any way
                    failures[names] = f"The search of the driver {names} failed: {error!r}."
            has_heard |= line.has_heard
        return [Finding(address, note=" ".join([*self._advice(has_heard), *failures.values()]))]

    def _attempts(self, address: str) -> Iterator[tuple[SharedQuestion, LineSettings, bool]]:
        """Each question at its factory's settings, and then thoroughly at all of its settings."""
        questions = self._questions
        if _is_visa(address) and not address.startswith("ASRL"):
            questions = [each for each in questions if each.question.over_visa]
        yield from ((each, each.question.settings[0], False) for each in questions)
        count = None if _has_line_settings(address) else 1
        for each in questions:
            yield from ((each, settings, True) for settings in each.question.settings[:count])

    def _open(self, address: str, settings: LineSettings) -> Port | None:
        """Open the port. None if it refuses only these settings, which must not end the search."""
        try:
            return self._opener("instrument", address, settings)
        except PortError:
            if settings == LineSettings():
                raise
        self._opener("instrument", address, LineSettings()).close()
        return None

    def _advice(self, has_heard: bool) -> list[str]:
        if has_heard:
            return [
                "Something is there, but gives no answer that labctl knows.",
                "Choose its driver by hand.",
            ]
        drivers = sorted(self._drivers.values(), key=lambda each: not each.search_questions)
        own = dict.fromkeys(str(each.search_advice) for each in drivers)
        return ["Nothing answers. Check the power and the cable.", *filter(None, own)]


def _finding(address: str, settings: LineSettings, name: str, found: Found) -> Finding:
    if not isinstance(found.identity, Identity):
        raise TypeError("`Found` needs an `Identity`")
    driver = find_driver(name)
    role = found.role or driver.role
    table = {"driver": name, "port": durable_address(address) or address, **found.options}
    if not _has_line_settings(address):
        return Finding(address, role, found.identity, "", table, found.note)
    usual = asdict(driver.options_model.model_construct(**found.options).line_settings())
    table |= {key: value for key, value in asdict(settings).items() if value != usual[key]}
    return Finding(address, role, found.identity, _in_words(settings), table, found.note)


def _in_words(settings: LineSettings) -> str:
    return f"{settings.baud} {settings.data_bits}{settings.parity}{settings.stop_bits}"


def _is_visa(address: str) -> bool:
    return "::" in address and not address.startswith(("socket://", "rfc2217://"))


def _has_line_settings(address: str) -> bool:
    return "socket://" not in address and (address.startswith("ASRL") or not _is_visa(address))
