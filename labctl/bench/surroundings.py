"""Where a run's ports and time come from: the real bench, or a simulated one."""

from typing import Protocol

from drivers.ports import LineSettings, Port
from labctl.bench.events import Event


class Surroundings(Protocol):
    def now(self) -> float:
        """Seconds since these surroundings were made."""

    def wait(self, seconds: float) -> None:
        """Let this much time pass, or less once the run's `Inbox` holds something."""

    def open(self, role: str, address: str, line: LineSettings) -> Port: ...

    def notice(self, event: Event) -> None:
        """Hear what the run says, at once: this is how a simulated operator gets its prompts."""
