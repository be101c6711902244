"""What a procedure consists of: a typed plan, `acquire`, and a pure `evaluate`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from pydantic import Field, PositiveFloat, field_validator

from labctl.frozen import Frozen
from labctl.metrology.equipment import Weight

if TYPE_CHECKING:
    from labctl.bench.bench import Bench
    from labctl.bench.setup import Setup
    from labctl.files import InputTable
    from labctl.results import Result


class RoomLimits(Frozen):
    """Outside these the run warns. The defaults are where the air density formula holds."""

    temperature_c: tuple[float, float] = (15.0, 27.0)
    humidity_percent: tuple[float, float] = (20.0, 80.0)
    pressure_hpa: tuple[float, float] = (600.0, 1100.0)
    sample_every_s: PositiveFloat = 60.0


class Plan(Frozen):
    """The keys of a plan file. `trials = 0` leaves Monte Carlo out."""

    room: RoomLimits = RoomLimits()
    trials: int = Field(1_000_000, ge=0, le=10_000_000)

    @field_validator("trials")
    @classmethod
    def _enough_or_none(cls, trials: int) -> int:
        if 0 < trials < 1000:
            raise ValueError("give at least 1000, or 0 to leave Monte Carlo out")
        return trials

    def own_weights(self) -> tuple[Weight, ...]:
        """Weights that the plan lists itself; they join the bench's in `Setup.equipment`."""
        return ()


class Observation(Frozen):
    """Something read and kept. The class name and field names are stored, so they must last.

    The run fills in `entry`, its place in the journal, and `time_s`, the session's time.
    """

    entry: int = 0
    time_s: float = 0.0


class Room(Observation):
    """The room as its instruments indicate it, or as typed in; not yet corrected."""

    temperature_c: float | None = None
    humidity_percent: float | None = None
    pressure_hpa: float | None = None
    typed: bool = False


@dataclass(frozen=True)
class Step:
    """Work that is kept whole or done again. `key` is unique in the plan; `seconds` is a guess."""

    key: str
    title: str
    seconds: float


@dataclass(frozen=True)
class Outline:
    """What a plan comes to on one bench: its steps, what to lay out, and the weights it uses."""

    steps: Sequence[Step]
    needs: Sequence[str] = ()
    weights: Sequence[Weight] = ()


PlanT = TypeVar("PlanT", bound=Plan)
ObservationT = TypeVar("ObservationT", bound=Observation)


@dataclass(frozen=True)
class Evidence:
    """All that an evaluation may know. It holds nothing from an abandoned step."""

    setup: Setup
    observations: Sequence[Observation]
    seed: int

    def of(self, kind: type[ObservationT]) -> list[ObservationT]:
        return [found for found in self.observations if isinstance(found, kind)]


@dataclass(frozen=True)
class Procedure(Generic[PlanT]):
    """A method of calibration, registered under the `labctl.procedures` entry points.

    `outline` raises `InputError` for a plan that the bench cannot carry out. After a break,
    `acquire` is called again from the top and `Bench.remaining` skips what is finished.
    `transcribe` turns a table of readings written down by hand into observations, and the
    names of its usual `columns` help the reader to find the header.
    `optional_roles` are connected if the bench has them; the room's instruments always are.
    The three texts are what `labctl init` writes and `labctl demo` runs.
    """

    title: str
    plan: type[PlanT]
    observations: Sequence[type[Observation]]
    outline: Callable[[PlanT, Setup], Outline]
    acquire: Callable[[Bench, PlanT], None]
    evaluate: Callable[[Evidence, PlanT], Result]
    transcribe: Callable[[InputTable, PlanT, Setup], Sequence[Observation]] | None = None
    columns: Sequence[str] = ()
    roles: Sequence[str] = ("gauge",)
    optional_roles: Sequence[str] = ()
    example_plan: str = ""
    example_readings: str = ""
    demo_scenario: str = ""
