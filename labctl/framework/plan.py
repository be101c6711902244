"""`Plan`: the base class of all plans, with the keys that every plan has."""

from typing import Annotated

from pydantic import AfterValidator, Field, PositiveFloat, ValidationInfo, field_validator

from labctl.frozen import Frozen
from labctl.metrology.equipment import Weight

# The context in which a session's own plan is loaded. It has been run, so no later limit applies.
STORED = {"stored": True}


def within(low: float, high: float) -> AfterValidator:
    """Limits for a plan's number, or for its pair of a lower and an upper end."""

    def check(given: float | tuple[float, ...], info: ValidationInfo) -> object:
        if (info.context or {}).get("stored"):
            return given
        numbers = given if isinstance(given, tuple) else (given,)
        if outside := [number for number in numbers if not low <= number <= high]:
            raise ValueError(f"must lie from {low:g} to {high:g}, not {outside[0]:g}")
        if list(numbers) != sorted(numbers):
            raise ValueError("give the lower end first")
        return given

    return AfterValidator(check)


class RoomLimits(Frozen):
    """Limits for the room's air, outside which the run warns.

    The defaults are where the air density formula holds.
    """

    temperature_c: Annotated[tuple[float, float], within(-100, 100)] = (15.0, 27.0)
    humidity_percent: Annotated[tuple[float, float], within(0, 100)] = (20.0, 80.0)
    pressure_hpa: Annotated[tuple[float, float], within(0, 2000)] = (600.0, 1100.0)
    sample_every_s: Annotated[PositiveFloat, within(0.5, 86_400)] = 60.0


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

    def result_keys(self) -> tuple[str, ...]:
        """Keys that this plan adds to `--json`. They are null until there is a result."""
        return ()
