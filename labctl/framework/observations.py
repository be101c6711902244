"""Observations, which a run stores, and `Evidence`, the input of an evaluation."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from labctl.framework.setup import Setup
from labctl.frozen import Frozen


class Observation(Frozen):
    """A reading or other fact that a run stores.

    It is stored under its key and its field names, so these must not change. It is stored under its
    key and its field names, which must last. The key is the class's name, unless `stored_as` gives
    one. The run fills in `entry`, its place in the journal, and `time_s`, the session's time.
    """

    entry: int = 0
    time_s: float = 0.0


ObservationT = TypeVar("ObservationT", bound=Observation)

_KEYS: dict[type[Observation], str] = {}
_OF_TOOLKIT: list[type[Observation]] = []


def stored_as(
    key: str, *, by_toolkit: bool = False
) -> Callable[[type[ObservationT]], type[ObservationT]]:
    """Give a kind of observation its key in the journal, so that its class can be renamed.

    What labctl's own building blocks record, `by_toolkit`, no procedure needs to list.
    """

    def register(kind: type[ObservationT]) -> type[ObservationT]:
        _KEYS[kind] = key
        if by_toolkit:
            _OF_TOOLKIT.append(kind)
        return kind

    return register


def key_of(kind: type[Observation]) -> str:
    return _KEYS.get(kind, kind.__name__)


def by_key(listed: Iterable[type[Observation]]) -> dict[str, type[Observation]]:
    """A procedure's own kinds of observation, and the toolkit's."""
    return {key_of(kind): kind for kind in (*_OF_TOOLKIT, *listed)}


@stored_as("Room", by_toolkit=True)
class Room(Observation):
    """The room as its instruments indicate it, or as typed in; not yet corrected."""

    temperature_c: float | None = None
    humidity_percent: float | None = None
    pressure_hpa: float | None = None
    typed: bool = False


@stored_as("WaterTemperature", by_toolkit=True)
class WaterTemperature(Observation):
    """As indicated by the bench's thermometer, or as typed in."""

    water_c: float
    typed: bool = False


@dataclass(frozen=True)
class Evidence:
    """The input of an evaluation: all that it may know.

    It holds nothing from an abandoned step.
    """

    setup: Setup
    observations: Sequence[Observation]
    seed: int

    def of(self, kind: type[ObservationT]) -> list[ObservationT]:
        return [found for found in self.observations if isinstance(found, kind)]
