"""Serves the simulated bench on real ports, and reads a person's commands from a stream."""

import socket
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

import tomlkit

from labctl.errors import InputError
from labctl.pc.standard_input import read_chunks
from labctl.settings.bench_file import BenchSettings
from labctl.settings.shared_ports import OWN_ROLES
from labctl.simulation.assembly import build_laboratory, cable
from labctl.simulation.commands import obey, status
from labctl.simulation.default_bench import default_settings
from labctl.simulation.default_stations import default_stations
from simulators.agenda import Agenda
from simulators.chance import Chance
from simulators.laboratory import Laboratory
from simulators.scenario import Scenario
from simulators.server import Server

_HEADING = "# Written by `labctl simulate`: its ports last only as long as it runs.\n"
_LONGEST_LINE = 200
_CHUNK = 4096


class ServedBench:
    """A simulated bench that is served on real ports.

    `benches` and `laboratories` go by station, which for a single bench has no name.
    """

    def __init__(
        self,
        laboratories: Mapping[str, Laboratory],
        server: Server,
        benches: Mapping[str, BenchSettings],
    ) -> None:
        self._laboratories = laboratories
        self._server = server
        self._benches = benches

    @property
    def ports(self) -> dict[str, str]:
        return self._server.ports

    def write_bench_file(self, path: Path) -> None:
        """Replaces only a file that was written in this way."""
        if path.exists() and not path.read_bytes().startswith(_HEADING[:-1].encode()):
            raise InputError(f"{path} exists, and is not the simulator's. Name another file.")
        tables = {name: self._keys(settings) for name, settings in self._benches.items()}
        if "" in tables:
            keys = tables[""]
        else:
            stations = [
                {"name": name} | {role: own.pop(role) for role in OWN_ROLES if role in own}
                for name, own in tables.items()
            ]
            keys = next(iter(tables.values())) | {"name": "simulated", "stations": stations}
        path.write_text(_HEADING + tomlkit.dumps(keys), encoding="utf-8")

    def _keys(self, settings: BenchSettings) -> dict[str, Any]:
        keys = settings.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        for role, table in settings.instruments().items():
            keys[role]["port"] = self.ports.get(_outlet(table.port), table.port)
        return keys

    def serve(
        self,
        descriptor: int,
        report: Callable[[Mapping[str, object]], None],
        complain: Callable[[str], None],
    ) -> None:
        """Until told to quit. The end of the input, or a line that is no order, ends nothing."""
        ours, theirs = socket.socketpair()
        # Windows can wait only on sockets, so a thread copies the input into one.
        threading.Thread(target=_relay, args=(descriptor, theirs), daemon=True).start()
        ours.setblocking(False)
        unfinished = b""
        with ours, theirs:
            while True:
                self._server.wait(ours.fileno())
                self._server.attend()
                with suppress(BlockingIOError):
                    unfinished += ours.recv(_CHUNK)
                *lines, unfinished = unfinished.split(b"\n")
                unfinished = unfinished[: _LONGEST_LINE + 1]
                for line in lines:
                    text = line[: _LONGEST_LINE + 1].decode("utf-8-sig", "replace")
                    if text.strip().lower() == "quit":
                        return
                    try:
                        self._obey(text, report)
                    except InputError as error:
                        complain(f"{text.strip()[:40]!r}: {error}")

    def _obey(self, text: str, report: Callable[[Mapping[str, object]], None]) -> None:
        """An order is for the station that it begins with, or else for all."""
        if len(text) > _LONGEST_LINE:
            raise InputError(f"a line has at most {_LONGEST_LINE} characters")
        words, meant = text.lower().split(), list(self._laboratories.values())
        if words and words[0].upper() in self._laboratories:
            meant = [self._laboratories[words.pop(0).upper()]]
        if words == ["status"]:
            report(status(meant[0].bench, meant[0].agenda.now) | {"ports": self.ports})
        elif words:
            for laboratory in meant:
                obey(laboratory, words)
            self._server.attend()


@contextmanager
def served_bench(
    scenario: Scenario, seed: int, *, tcp: bool, stations: int = 0
) -> Iterator[ServedBench]:
    agenda, start = Agenda(), datetime.now().astimezone()
    described = {"": (default_settings(scenario), scenario)}
    if stations:
        described = dict(islice(default_stations(scenario).items(), stations))
    benches = {name: settings for name, (settings, _) in described.items()}
    laboratories = {
        name: build_laboratory(
            hidden, settings, Chance(seed + number), start, (), carries_breaks=False, agenda=agenda
        )
        for number, (name, (settings, hidden)) in enumerate(described.items())
    }
    lines = {
        _outlet(benches[name].instruments()[role].port): line
        for name, own in cable(laboratories, benches, scenario.crossed).items()
        for role, line in own.items()
    }
    with tempfile.TemporaryDirectory(prefix="labctl-loggers-") as folder:
        try:
            server = Server(agenda, lines, Path(folder), tcp=tcp)
        except ImportError:
            raise InputError("This system has no pseudo-terminals. Add --tcp.") from None
        with closing(server):
            yield ServedBench(laboratories, server, benches)


def _outlet(port: str) -> str:
    return port.removeprefix("sim:")


def _relay(descriptor: int, into: socket.socket) -> None:
    with suppress(OSError):
        for data in read_chunks(descriptor):
            into.sendall(data)
        into.sendall(b"\n")
