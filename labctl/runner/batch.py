"""The sessions that ran together, and how each ended. A single run is a batch of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

from labctl.errors import RunStopped
from labctl.journal.events import Event
from labctl.records import Session

# The name under which the operator's prompts are told. A station that runs alone has it too, so
# its prompts go straight to the operator.
OPERATOR = ""
NOT_STARTED = "not started"

# Called with a station's name and its session's time, one thread at a time. It must not block.
BatchListener = Callable[[str, float, Event], None]


@dataclass(frozen=True)
class Outcome:
    """How one station's run ended.

    `session` is None for a station that could not start.
    """

    session: str | None
    status: str
    reason: str = ""


@dataclass
class Batch:
    """The sessions that ran together, with their outcomes.

    `bench_s` runs from connecting to the last station's end.
    """

    name: str
    outcomes: dict[str, Outcome]
    bench_s: float = 0.0

    @classmethod
    def stored(cls, sessions: Sequence[Session]) -> Self:
        """The stations worked side by side, so the longest one's time is the batch's."""
        outcomes = {s.station: Outcome(s.name, s.status) for s in sessions}
        name = sessions[0].batch
        return cls(name, outcomes, max(session.bench_s for session in sessions))

    @property
    def is_single(self) -> bool:
        return OPERATOR in self.outcomes

    def complete_session(self) -> str:
        """The name of a single run's session. Raises `RunStopped` if it ended early."""
        outcome = self.outcomes[OPERATOR]
        if outcome.status != "complete":
            raise RunStopped(self.name, outcome.status, outcome.reason)
        return self.name
