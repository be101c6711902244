"""The base classes of a driver and of its options in the bench file."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, Generic, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict

from drivers.ports import Clock, LineSettings, Port
from drivers.roles import Identity
from drivers.search import Question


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
    """The base class of all drivers. It plays one role over one port, from `connect` on.

    The class attributes say all that labctl needs to know of a driver. Only `role` is required.
    """

    role: ClassVar[Literal["gauge", "balance", "pump", "ambient", "water"]]
    options_model: ClassVar[type[Options]] = Options
    needs_port: ClassVar[bool] = True
    # Its port is a file, which each station can read by itself.
    reads_file: ClassVar[bool] = False
    # A pattern for what the instrument says unasked. Every station on its port must hear that.
    announcements: ClassVar[bytes] = b""
    # How many stations one pump can serve. The option `channel` counts them from 1.
    pump_channels: ClassVar[int] = 1
    # How the search on ports finds the instrument. A subclass does not inherit these.
    search_questions: ClassVar[Sequence[Question]] = ()
    # A sentence for the user when nothing answers on a port.
    search_advice: ClassVar[str] = ""

    def __init__(self, port: Port, clock: Clock, options: OptionsT) -> None:
        self.port = port
        self.clock = clock
        self.options = options

    @abstractmethod
    def connect(self) -> Identity:
        """Set the instrument up and identify it. Called again after a restart."""
