"""The readings of a static calibration, and the net indications that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from labctl.bench import Observation, Position, stored_as

Test = Literal["zero", "preload", "error", "eccentricity", "rising", "falling", "closure"]


@stored_as("Indication")
class Indication(Observation):
    """A settled reading. One with no load also serves as the zero of its neighbours.

    `zero_mm` is given only for a reading that was written down with its own zero. `doubted` means
    that the load looked wrong and the operator vouched for it. A closure stands `instead_of_g`, a
    load of the plan. `left_mm` is how far the gauge had yet to go by its trend.
    """

    test: Test
    nominal_g: float = 0.0
    markings: tuple[str, ...] = ()
    position: Position = "centre"
    level_mm: float
    zero_mm: float | None = None
    doubted: bool = False
    instead_of_g: float | None = None
    left_mm: float | None = None

    @property
    def is_zero(self) -> bool:
        return self.nominal_g == 0 and self.zero_mm is None


@stored_as("SetAside")
class SetAside(Observation):
    """After a failed check, the readings at these journal `entries` were taken again."""

    entries: tuple[int, ...]
    why: str


@dataclass(frozen=True)
class Net:
    """A reading less its zero. `readings` are it and the zeros used, in order."""

    reading: Indication
    mm: float
    readings: tuple[Indication, ...]

    @property
    def doubted(self) -> bool:
        return any(reading.doubted for reading in self.readings)

    @property
    def zero_return_mm(self) -> float | None:
        """The zero after the load less the zero before, if both were read."""
        is_between_zeros = len(self.readings) == 3
        return self.readings[2].level_mm - self.readings[0].level_mm if is_between_zeros else None


def counted_nets(readings: Sequence[Indication], set_aside: Sequence[SetAside]) -> list[Net]:
    """A zero that is set aside is no longer a point, but still serves its neighbours."""
    gone = {entry for each in set_aside for entry in each.entries}
    return [net for net in net_indications(readings) if net.reading.entry not in gone]


def net_indications(readings: Sequence[Indication]) -> list[Net]:
    """Take from each load the zero of its moment, on the line between the zeros around it.

    With no load, the net indication is the return to the zero before.
    """
    before, after = _last_zeros(readings), _last_zeros(readings[::-1])[::-1]
    return [
        _net(reading, earlier, later)
        for reading, earlier, later in zip(readings, before, after, strict=True)
        if reading.test != "zero"
    ]


def _last_zeros(readings: Sequence[Indication]) -> list[Indication | None]:
    """For each reading, the last zero ahead of it."""
    zeros: list[Indication | None] = [None]
    for reading in readings:
        zeros.append(reading if reading.is_zero else zeros[-1])
    return zeros[:-1]


def _net(reading: Indication, before: Indication | None, after: Indication | None) -> Net:
    if reading.zero_mm is not None:
        return Net(reading, reading.level_mm - reading.zero_mm, (reading,))
    if reading.is_zero or before is None or after is None:
        zero = before or (None if reading.is_zero else after) or reading
        return Net(reading, reading.level_mm - zero.level_mm, (zero, reading))
    elapsed = (reading.time_s - before.time_s) / (after.time_s - before.time_s)
    zero_mm = before.level_mm + elapsed * (after.level_mm - before.level_mm)
    return Net(reading, reading.level_mm - zero_mm, (before, reading, after))
