"""Samples the room's temperature, humidity and pressure during a run, and checks their limits."""

import dataclasses
from collections.abc import Callable
from typing import cast

from drivers.errors import NoReply, NotAReading, Refused, Restarted
from drivers.roles import Ambient
from labctl.framework.instruments import Instruments
from labctl.framework.observations import Room
from labctl.framework.plan import RoomLimits
from labctl.journal.prompts import NumberField, Prompt

ROOM_ROLES = ("ambient", "pressure")

_FIELDS = (
    NumberField(name="temperature_c", label="Air temperature", unit="°C", low=-10, high=50),
    NumberField(name="humidity_percent", label="Relative humidity", unit="%", low=1, high=100),
    NumberField(name="pressure_hpa", label="Air pressure", unit="hPa", low=500, high=1100),
)


class RoomWatch:
    """Samples the room during a run.

    A logger that fails never ends a run. It causes one warning, and no more until it works again.
    """

    def __init__(
        self, instruments: Instruments, limits: RoomLimits, warn: Callable[[str], None]
    ) -> None:
        self._instruments = instruments
        self._limits = limits
        self._warn = warn
        self._troubles: set[str] = set()
        self.due_s = instruments.now()

    def sample(self) -> Room | None:
        self.due_s = self._instruments.now() + self._limits.sample_every_s
        values: dict[str, float] = {}
        for role in ROOM_ROLES:
            if role in self._instruments.drivers:
                values |= self._read(role)
        return Room.model_validate(values) if values else None

    def check_limits(self, room: Room) -> None:
        for field in _FIELDS:
            if (value := getattr(room, field.name)) is None:
                continue
            low, high = getattr(self._limits, field.name)
            self._report(
                field.name,
                None
                if low <= value <= high
                else f"{field.label} is {value:g} {field.unit}, outside the plan's "
                f"{low:g} to {high:g} {field.unit}.",
            )

    def _read(self, role: str) -> dict[str, float]:
        driver = self._instruments.drivers[role]
        try:
            try:
                climate = cast(Ambient, driver).read()
            except Restarted as restart:
                self._warn(str(restart))
                driver.connect()
                climate = cast(Ambient, driver).read()
        except (NoReply, NotAReading, Refused) as error:
            self._report(role, str(error))
            return {}
        self._report(role, None)
        return {k: value for k, value in dataclasses.asdict(climate).items() if value is not None}

    def _report(self, subject: str, trouble: str | None) -> None:
        if trouble is None:
            self._troubles.discard(subject)
        elif subject not in self._troubles:
            self._troubles.add(subject)
            self._warn(trouble)


def question_for_missing(room: Room | None) -> Prompt | None:
    """Ask for whatever no logger has given."""
    missing = tuple(field for field in _FIELDS if getattr(room, field.name, None) is None)
    if not missing:
        return None
    return Prompt(
        text="Type in the room's conditions", detail="No logger gives these.", fields=missing
    )
