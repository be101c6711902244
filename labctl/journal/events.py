"""The events that a run sends to the user interfaces (terminal and console), in one stream."""

from collections.abc import Callable
from dataclasses import dataclass

from labctl.journal.prompts import Answer, Prompt


@dataclass(frozen=True)
class Started:
    """A run has started.

    `forecast` says how long it will take, what it needs, and when the operator is wanted.
    """

    session: str
    title: str
    simulated: bool
    forecast: tuple[str, ...] = ()
    bench: str = ""


@dataclass(frozen=True)
class StepBegan:
    title: str
    number: int
    total: int
    seconds_left: float


@dataclass(frozen=True)
class Prompted:
    """A new prompt for the operator, which replaces the last one.

    Unless `needs_answer`, the run goes on by itself.
    """

    number: int
    prompt: Prompt
    needs_answer: bool


@dataclass(frozen=True)
class Answered:
    number: int
    answer: Answer


@dataclass(frozen=True, eq=False)
class TurnWanted:
    """A station waits for what stations must use one at a time. `Inbox.grant` lets it go on."""

    what: str


@dataclass(frozen=True)
class TurnEnded:
    what: str


@dataclass(frozen=True)
class Suspected:
    """A possible cause, to be named if the run fails from now on.

    An empty text takes it back.
    """

    text: str


@dataclass(frozen=True)
class Live:
    """A live value to show.

    Those with one unit share a plot; `band` is where it should stay.
    """

    name: str
    value: float
    unit: str
    band: tuple[float, float] | None = None


@dataclass(frozen=True)
class PumpChanged:
    running: bool
    rate_ml_min: float = 0.0


@dataclass(frozen=True)
class RoomSampled:
    temperature_c: float | None
    humidity_percent: float | None
    pressure_hpa: float | None


@dataclass(frozen=True)
class Provisional:
    """A provisional error of the gauge, only for showing to the operator."""

    at: float
    at_unit: str
    error: float
    unit: str


@dataclass(frozen=True)
class Taken:
    """A reading is safely stored, so the bell can ring."""

    entry: int
    text: str
    provisional: Provisional | None = None


@dataclass(frozen=True)
class Warned:
    """A warning for the operator.

    `loud` means that someone must act now. `is_of_pump` marks the alarm that the pump may still be
    running. A `PumpChanged` lifts it.
    """

    text: str
    loud: bool = False
    is_of_pump: bool = False


@dataclass(frozen=True)
class Ended:
    status: str
    reason: str = ""


Event = (
    Started
    | StepBegan
    | Prompted
    | Answered
    | TurnWanted
    | TurnEnded
    | Suspected
    | Live
    | PumpChanged
    | RoomSampled
    | Taken
    | Warned
    | Ended
)

# Called on the run's own thread with the session's time in seconds, so it must not block.
Listener = Callable[[float, Event], None]


def ignore(time_s: float, event: Event) -> None:
    """The listener of a run that nobody follows."""
