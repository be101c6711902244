"""The types with which a driver tells the search on ports how to find its instrument."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Protocol, TypeVar

from drivers.ports import LineSettings
from drivers.roles import Identity

T = TypeVar("T")


class SearchLine(Protocol):
    """A port that is being searched. Any instrument may be on it, or none.

    The search has two passes. The second `is_thorough`: it waits longer, and a question may try
    more addresses. `heard` is what came after the last request, without its echo.
    """

    is_thorough: bool
    has_echoed: bool
    heard: bytes

    def ask(
        self,
        request: bytes,
        parse: Callable[[bytes], T],
        frames: Callable[[bytes], list[bytes]] = ...,
        *,
        clear_with: bytes = b"\r",
        send_break: bool = False,
    ) -> T | None:
        """Return the answer once it has come twice, or None.

        `clear_with` is sent first. It ends any half command that other questions have left in the
        instrument. With `send_break`, a break comes before each request.
        """

    def wait_until_open_for(self, seconds: float) -> None:
        """Wait for an instrument or adapter that restarts when its port is opened."""


@dataclass(frozen=True)
class Found:
    """An instrument that has answered the search.

    `options` are keys for its table in the bench file. `note` says what the user must still check
    or give. `role` names that table, if it is not the driver's own role.
    """

    identity: Identity
    options: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""
    role: str = ""


Recogniser = Callable[[Found], Found | None]


@dataclass(frozen=True)
class Question:
    """One way to look for an instrument on a port. It must set nothing and move nothing.

    `ask` yields each instrument that answers. `settings` are the line settings to try, with the
    factory's first. Pumps are asked first, and then a lower `order` comes earlier. A VISA resource
    that is not a serial line is asked only the questions that are marked `over_visa`.

    If several drivers have the same `ask` and `settings`, the question is asked once. An answer
    goes to the first driver whose `recognise` returns it, or else to one that has no `recognise`.
    """

    ask: Callable[[SearchLine], Iterable[Found]]
    settings: Sequence[LineSettings]
    _: KW_ONLY
    order: int = 1000
    over_visa: bool = False
    recognise: Recogniser | None = None

    def __post_init__(self) -> None:
        if not self.settings or not all(isinstance(each, LineSettings) for each in self.settings):
            raise ValueError("a Question needs a list of one or more LineSettings")
