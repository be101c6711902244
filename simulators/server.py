"""Serves a simulated bench in real time, to any program that can open a port."""

import select
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from simulators.agenda import Agenda
from simulators.outlets import Files, Outlet, PseudoTerminal, Socket
from simulators.wire.line import Line

_GLANCE_S = 0.05


@dataclass
class _Served:
    """A line, its latest outlet, and the line's counts when that outlet was made."""

    line: Line
    outlet: Outlet
    is_open: bool = True
    unplugged: int = 0
    renamed: int = 0


class Server:
    """Moves bytes between the simulated lines and their clients.

    Nothing here has a baud rate, so characters take no time. Loggers write into `folder`.
    """

    def __init__(
        self, agenda: Agenda, lines: Mapping[str, Line], folder: Path, *, tcp: bool
    ) -> None:
        self._agenda = agenda
        self._folder = folder
        self._tcp = tcp
        self._began = time.monotonic()
        self._served = {
            role: _Served(line, self._make_outlet(role, line)) for role, line in lines.items()
        }
        self.attend()

    @property
    def ports(self) -> dict[str, str]:
        """Those that are plugged in."""
        return {role: each.outlet.name for role, each in self._served.items() if each.is_open}

    def wait(self, also: int) -> None:
        """Until a client speaks, an instrument is due to, or this descriptor becomes readable."""
        present = [each for each in self._served.values() if each.is_open]
        due = min(self._agenda.next_time(), *(e.line.next_time for e in present), 1e12)
        descriptors = [found for each in present for found in each.outlet.descriptors()]
        select.select([also, *descriptors], [], [], min(max(due - self._now(), 0.0), _GLANCE_S))

    def attend(self) -> None:
        """Bring the bench up to the present, and carry the bytes both ways."""
        self._agenda.advance_to(now := self._now())
        for role, served in self._served.items():
            self._follow_plug(role, served, now)
            if served.is_open:
                line, outlet = served.line, served.outlet
                if outlet.was_opened():
                    line.open(now)
                if data := outlet.receive():
                    line.write(data, now)
                outlet.send(line.take(now))

    def close(self) -> None:
        for served in self._served.values():
            if served.is_open:
                served.outlet.close()

    def _now(self) -> float:
        return time.monotonic() - self._began

    def _follow_plug(self, role: str, served: _Served, now: float) -> None:
        line = served.line
        if served.is_open and served.unplugged != line.unplugged:
            served.outlet.close()
            served.is_open = False
        if served.is_open or not line.is_plugged_in(now):
            return
        old, keeps_name = served.outlet, served.renamed == line.renamed
        served.outlet = self._make_outlet(role, line, old if keeps_name else None)
        if not keeps_name and served.outlet.name == old.name:
            same, served.outlet = served.outlet, self._make_outlet(role, line)
            same.close()
        served.is_open, served.unplugged, served.renamed = True, line.unplugged, line.renamed
        line.take(now)

    def _make_outlet(self, role: str, line: Line, like: Outlet | None = None) -> Outlet:
        """A socket can have its old name again. A pseudo-terminal gets the first that is free."""
        if line.device.is_file:
            return Files(self._folder, f"{role}{line.renamed or ''}")
        if self._tcp:
            return Socket(like.port if isinstance(like, Socket) else 0)
        return PseudoTerminal()
