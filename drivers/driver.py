"""What every driver has in common, so that a bench file can name it."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict

from drivers.ports import Clock, LineSettings, Port
from drivers.roles import Identity


class Options(BaseModel):
    """A driver's own keys in its table of the bench file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def line_settings(self) -> LineSettings:
        """The instrument's factory settings, which the bench file may override."""
        return LineSettings()

    def on_line(self, line: LineSettings) -> Self:
        """These options, with any that depend on the line fitted to its settings."""
        return self


OptionsT = TypeVar("OptionsT", bound=Options)


class Driver(ABC, Generic[OptionsT]):
    """Plays one role over one port. Nothing is sent before `connect`.

    `announcements` is a pattern for what the instrument says unasked, which every station that
    shares its port must hear.
    """

    role: ClassVar[Literal["gauge", "balance", "pump", "ambient", "water"]]
    options_model: ClassVar[type[Options]] = Options
    needs_port: ClassVar[bool] = True
    announcements: ClassVar[bytes] = b""

    def __init__(self, port: Port, clock: Clock, options: OptionsT) -> None:
        self.port = port
        self.clock = clock
        self.options = options

    @abstractmethod
    def connect(self) -> Identity:
        """Set the instrument up and identify it. Called again after a restart."""
