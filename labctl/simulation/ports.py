"""Gives a driver a port that is connected to a simulated serial line."""

from drivers.errors import PortError
from drivers.ports import LineSettings
from labctl.simulation.clock import VirtualClock
from simulators.agenda import Agenda
from simulators.wire.line import Line


class SimulatedPort:
    """A port on a simulated line.

    Each character takes the time that it would at the line's baud rate.
    """

    def __init__(
        self, name: str, line: Line, settings: LineSettings, agenda: Agenda, clock: VirtualClock
    ) -> None:
        self.name = name
        self._line = line
        self._agenda = agenda
        self._clock = clock
        self._unplugged = line.unplugged
        bits = 1 + settings.data_bits + (settings.parity != "N") + settings.stop_bits
        line.character_s = bits / settings.baud
        line.open(agenda.now)

    def write(self, data: bytes) -> None:
        self._clock.pass_time(len(data) * self._line.character_s)
        self._require_plugged_in()
        self._line.write(data, self._agenda.now)

    def read(self, timeout_s: float) -> bytes:
        agenda, line = self._agenda, self._line
        end = agenda.now + timeout_s
        while True:
            self._require_plugged_in()
            if (data := line.take(agenda.now)) or agenda.now >= end:
                return data
            self._clock.step_towards(min(end, line.next_time))

    def send_break(self, seconds: float) -> None:
        self._clock.pass_time(seconds)
        self._require_plugged_in()
        self._line.send_break(seconds, self._agenda.now)

    def close(self) -> None:
        """Nothing is held open."""

    def _require_plugged_in(self) -> None:
        if self._line.unplugged != self._unplugged:
            raise PortError(f"{self.name}: the port has vanished. Check the adapter and its cable.")
