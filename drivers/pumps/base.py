"""The base class of pump drivers. It checks a dose, starts it once and follows it to its end."""

import math
from abc import abstractmethod
from typing import NamedTuple, Self, TypeVar

from pydantic import PositiveFloat, model_validator

from drivers.driver import Driver, Options
from drivers.errors import NoReply, Refused
from drivers.ports import Clock, Port
from drivers.roles import PumpFacts

# A pump rounds what it is told to its own digits and motor steps.
_ROUNDING = 0.01
CAUSE_UNKNOWN = "Its stop key was pressed, it is overloaded, or it lost power."


class Dose(NamedTuple):
    volume_ml: float
    rate_ml_min: float

    @property
    def seconds(self) -> float:
        return 60 * self.volume_ml / self.rate_ml_min


def about(value: float, wanted: float) -> bool:
    return math.isclose(value, wanted, rel_tol=_ROUNDING)


class PumpOptions(Options):
    min_ml_min: PositiveFloat | None = None
    max_ml_min: PositiveFloat | None = None

    @abstractmethod
    def maker_range_ml_min(self) -> tuple[float, float]: ...

    def range_ml_min(self) -> tuple[float, float]:
        if self.min_ml_min and self.max_ml_min:
            return self.min_ml_min, self.max_ml_min
        lowest, highest = self.maker_range_ml_min()
        return self.min_ml_min or lowest, self.max_ml_min or highest

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        lowest, highest = self.range_ml_min()
        if lowest >= highest:
            raise ValueError(f"min_ml_min ({lowest:g}) must be below max_ml_min ({highest:g})")
        return self


PumpOptionsT = TypeVar("PumpOptionsT", bound=PumpOptions)


class DosingPump(Driver[PumpOptionsT]):
    role = "pump"

    def __init__(self, port: Port, clock: Clock, options: PumpOptionsT) -> None:
        super().__init__(port, clock, options)
        self._dose: Dose | None = None
        self._started_s = 0.0

    @property
    def facts(self) -> PumpFacts:
        return PumpFacts(*self.options.range_ml_min())

    def dose(self, volume_ml: float, rate_ml_min: float) -> None:
        dose = Dose(volume_ml, rate_ml_min)
        self._check(dose)
        if self.is_running():
            raise self._refusal("it is still running, so it takes no new dose.")
        held = self._program(dose)
        if not all(map(about, held, dose)):
            held = self._program(dose)  # On a shared line, that may have been a neighbour's.
        if not all(map(about, held, dose)):
            raise self._refusal(
                f"it was told {volume_ml:g} mL at {rate_ml_min:g} mL/min, but holds "
                f"{held.volume_ml:g} mL at {held.rate_ml_min:g} mL/min. It was not started."
            )
        # Sent once only: a second start could give a second dose, or reach a pump that has
        # restarted in an endless mode.
        self._dose, self._started_s = held, self.clock.now()
        answered = self._start()
        # A short dose may be over by the time the pump has been heard.
        if self._dose and (self._moving() or self.clock.now() - self._started_s > held.seconds / 2):
            return
        self._dose = None
        if answered:
            raise self._refusal(f"it did not start. {self._why_not_started()}")
        raise NoReply(f"{self.port.name}: it did not hear the command to start. Check the cable.")

    def is_running(self) -> bool:
        if self._moving():
            return True
        dose, self._dose = self._dose, None
        if dose and (why := self._why_short(dose)):
            raise self._refusal(f"it stopped before the end of its {dose.volume_ml:g} mL. {why}")
        return False

    def stop(self) -> None:
        self._dose = None
        if not self._halt():
            raise self._refusal("IT IS STILL RUNNING after the command to stop. Switch it off.")

    def _check(self, dose: Dose) -> None:
        facts = self.facts
        if not facts.min_ml_min <= dose.rate_ml_min <= facts.max_ml_min:
            raise self._refusal(
                f"it gives {facts.min_ml_min:g} to {facts.max_ml_min:g} mL/min, "
                f"not {dose.rate_ml_min:g}."
            )
        # Four digits and three decimals carry these. A volume sent as 0 would never end.
        most_ml = facts.syringe_ml or 9999
        if not 0.001 <= dose.volume_ml <= most_ml:
            raise self._refusal(f"a dose is 0.001 to {most_ml:g} mL, not {dose.volume_ml:g}.")

    def _refusal(self, why: str) -> Refused:
        return Refused(f"{self.port.name}: {why}")

    @abstractmethod
    def _program(self, dose: Dose) -> Dose:
        """Set up a dose that ends by itself, and return it as read back."""

    @abstractmethod
    def _start(self) -> bool:
        """Send the command to start, once. Was it answered? If it failed, forget `_dose`."""

    @abstractmethod
    def _why_not_started(self) -> str: ...

    @abstractmethod
    def _moving(self) -> bool: ...

    @abstractmethod
    def _why_short(self, dose: Dose) -> str:
        """Why a pump that has stopped did so before the end of this dose; empty if it did not."""

    @abstractmethod
    def _halt(self) -> bool:
        """Send the command to stop before anything else. Does the pump then stand still?"""
