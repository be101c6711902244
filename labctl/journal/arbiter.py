"""Ports that the stations of a batch share, lent to one at a time.

Nothing here waits. A station asks again until it is first in the queue, so that it can still be
stopped meanwhile, and so that a simulated batch needs no other means than a real one.
"""

import math
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress

from drivers.errors import PortError
from drivers.ports import Port

# As much as a serial driver would keep for a program that is not reading.
_BACKLOG_BYTES = 4096
_LONGEST_ANNOUNCEMENT = 128
_LONGEST_LOAN_S = 15.0
_QUIET_S, _MOST_READS_TO_QUIET = 0.03, 20


class SharedPort:
    """A port that several stations share.

    It stays open as long as any station has it open. Data that match `announcements` go to all of
    them.
    """

    def __init__(self, announcements: bytes = b"") -> None:
        self._announcements = announcements
        self._lock = threading.RLock()
        self._port: Port | None = None
        self._backlogs: dict[_Handle, bytes] = {}
        self._unmatched = b""
        self._queue: list[StationPorts] = []
        self._last_speaker: _Handle | None = None

    def lend(self, borrower: "StationPorts") -> bool:
        with self._lock:
            if borrower not in self._queue:
                self._queue.append(borrower)
            return self._queue[0] is borrower

    def take_back(self, borrower: "StationPorts") -> None:
        with self._lock, suppress(ValueError):
            self._queue.remove(borrower)

    def open(self, name: str, opener: Callable[[], Port]) -> Port:
        with self._lock:
            self._port = self._port or opener()
            self._backlogs[handle := _Handle(name, self)] = b""
            return handle

    def close(self, *handles: "_Handle") -> None:
        with self._lock:
            for handle in handles:
                self._backlogs.pop(handle, None)
            if self._port and not self._backlogs:
                port, self._port = self._port, None
                with suppress(PortError):
                    port.close()

    @contextmanager
    def using(self, handle: "_Handle") -> Iterator[Port]:
        """A port that fails one station has failed them all, and each must open it again."""
        if self._port is None or handle not in self._backlogs:
            raise PortError(f"{handle.name}: the port was lost. Check the adapter and its cable.")
        try:
            yield self._port
        except PortError:
            with self._lock:
                self.close(*self._backlogs)
            raise

    def write(self, handle: "_Handle", data: bytes) -> None:
        with self.using(handle) as port:
            if self._announcements and self._last_speaker not in (None, handle):
                # A pump's replies name nobody. One still under way would pass for the next
                # station's, and so would each after it, round and round.
                for _ in range(_MOST_READS_TO_QUIET):
                    if not (stale := port.read(_QUIET_S)):
                        break
                    self._pass_on(stale, None)
            self._last_speaker = handle
            port.write(data)

    def read(self, handle: "_Handle", timeout_s: float) -> bytes:
        with self.using(handle) as port:
            with self._lock:
                backlog, self._backlogs[handle] = self._backlogs[handle], b""
            data = port.read(0.0 if backlog else timeout_s)
        if data and self._announcements:
            self._pass_on(data, handle)
        return backlog + data

    def _pass_on(self, data: bytes, reader: "_Handle | None") -> None:
        *pieces, rest = re.split(b"(%b)" % self._announcements, self._unmatched + data)
        self._unmatched, said = rest[-_LONGEST_ANNOUNCEMENT:], b"".join(pieces[1::2])
        with self._lock:
            for handle in self._backlogs.keys() - {reader}:
                self._backlogs[handle] = (self._backlogs[handle] + said)[-_BACKLOG_BYTES:]


class _Handle:
    def __init__(self, name: str, shared: SharedPort) -> None:
        self.name = name
        self._shared = shared

    def write(self, data: bytes) -> None:
        self._shared.write(self, data)

    def read(self, timeout_s: float) -> bytes:
        return self._shared.read(self, timeout_s)

    def send_break(self, seconds: float) -> None:
        with self._shared.using(self) as port:
            port.send_break(seconds)

    def close(self) -> None:
        self._shared.close(self)


class StationPorts:
    """One station's access to the shared `ports`, by role.

    A gauge or logger keeps its port until the station uses something else, because one measurement
    is several requests that another station's request would abort. A pump's port is released after
    every request, so that no Stop has to wait long. It is also the only port borrowed while another
    is held (to feed a watchdog), so two stations cannot deadlock.
    """

    def __init__(self, ports: Mapping[str, SharedPort]) -> None:
        self._ports = ports
        # Since when each port is held; infinite while it is only queued for.
        self._since_s: dict[str, float] = {}

    def turn_to(self, role: str, now: float, *, is_request: bool) -> None:
        for held, since_s in list(self._since_s.items()):
            if held == role:
                is_over = is_request and (role == "pump" or now - since_s > _LONGEST_LOAN_S)
            else:
                is_over = role != "pump" or self._ports[held] is self._ports.get(role)
            if is_over:
                self.give_back(held)

    def borrow(self, role: str, now: float) -> bool:
        if role not in self._ports:
            return True
        is_lent = self._ports[role].lend(self)
        self._since_s[role] = min(self._since_s.get(role, math.inf), now if is_lent else math.inf)
        return is_lent

    def give_back(self, *roles: str) -> None:
        """Release the ports of these roles, or all ports if no role is given."""
        for role in roles or list(self._since_s):
            if self._since_s.pop(role, None) is not None:
                self._ports[role].take_back(self)

    def open(self, role: str, name: str, opener: Callable[[], Port]) -> Port:
        return self._ports[role].open(name, opener) if role in self._ports else opener()
