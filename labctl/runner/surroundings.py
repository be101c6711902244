"""Gives a session the real bench or a simulated one. The real bench serves one run at a time."""

import hashlib
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from drivers.errors import PortError
from drivers.ports import LineSettings, Port
from drivers.ports.opening import durable_address, open_port
from labctl.errors import BenchInUse
from labctl.journal.events import Event
from labctl.journal.gaps import LONGEST_WAIT_S
from labctl.journal.inbox import Inbox
from labctl.journal.tape import Surroundings
from labctl.pc.clock import SteadyClock
from labctl.runner.history import Header
from labctl.settings.bench_file import BenchSettings
from labctl.simulation import Scenario, SimulatedSurroundings

# Long enough for a console that is only looking at the instruments to let go.
_PATIENCE_S = 5.0


@contextmanager
def surroundings_for(
    header: Header, inbox: Inbox, start: datetime, *, speed: float | None = None
) -> Iterator[Surroundings]:
    """A bench to look at. A real one is held against runs for as long as the block lasts."""
    if header.scenario is None:
        with claim_bench(header.settings):
            yield RealSurroundings(inbox, header.addresses)
    else:
        scenario, weights = Scenario.model_validate(header.scenario), header.equipment.weights
        yield SimulatedSurroundings(
            scenario, header.settings, header.seed, inbox, speed=speed, start=start, weights=weights
        )


class RealSurroundings:
    """The ports and the clock of the real bench.

    `addresses` are tried before the bench file's, since a port's name can change.
    """

    longest_wait_s = LONGEST_WAIT_S

    def __init__(self, inbox: Inbox, addresses: Mapping[str, str]) -> None:
        self._inbox = inbox
        self._addresses = addresses
        self._clock = SteadyClock()

    def now(self) -> float:
        return self._clock.now()

    def wait(self, seconds: float) -> None:
        self._inbox.wait(seconds)

    def open(self, role: str, address: str, line: LineSettings) -> Port:
        if role in self._addresses:
            with suppress(PortError):
                return open_port(role, self._addresses[role], line)
        return open_port(role, address, line)

    def notice(self, event: Event) -> None:
        """A real operator hears through a front."""


def durable_addresses(settings: BenchSettings) -> dict[str, str]:
    """For each role on a USB adapter, the address that finds it by its serial number."""
    found = {role: durable_address(table.port) for role, table in settings.instruments().items()}
    return {role: address for role, address in found.items() if address}


@contextmanager
def claim_bench(*benches: BenchSettings) -> Iterator[None]:
    """A bench is known by the ports of its gauge and pump, whichever file or database names it."""
    tables = ((role, getattr(bench, role)) for role in ("gauge", "pump") for bench in benches)
    with ExitStack() as held:
        claimed = set()
        for role, table in tables:
            if (
                not table
                or not table.port
                or (lock := _lock(table.port, "bench")).lock_file in claimed
            ):
                continue
            try:
                with _lock(table.port, "queue").acquire(timeout=_PATIENCE_S):
                    held.enter_context(lock.acquire(timeout=_PATIENCE_S))
            except Timeout:
                raise BenchInUse(
                    f"The bench is in use: another labctl has the {role} on {table.port}. "
                    "Wait for it, or stop it."
                ) from None
            claimed.add(lock.lock_file)
        yield


def bench_is_awaited(settings: BenchSettings) -> bool:
    """Whether someone waits in `claim_bench`, so that one who only looks can make way."""
    try:
        for table in filter(None, (settings.gauge, settings.pump)):
            with _lock(table.port, "queue").acquire(timeout=0):
                pass
    except Timeout:
        return True
    return False


def _lock(port: str, kind: str) -> BaseFileLock:
    digest = hashlib.sha256((durable_address(port) or port).encode()).hexdigest()[:16]
    return FileLock(Path(tempfile.gettempdir(), f"labctl-{kind}-{digest}.lock"), mode=0o666)
