"""Connects a run's drivers, with ports and a clock that are recorded or replayed by its `Tape`."""

import dataclasses
import math
from collections.abc import Iterable
from datetime import datetime
from typing import Any, cast

from drivers.driver import Driver
from drivers.errors import InstrumentError
from drivers.roles import Identity, Pump
from labctl.journal.events import PumpChanged, Warned
from labctl.journal.tape import Tape
from labctl.records.entries import PUMP_ALARM, Kind
from labctl.settings.bench_file import BenchSettings
from labctl.settings.instruments import configure
from labctl.settings.plugins import find_driver

_PUMP_STOP_DEADLINE_S = 5.0
_PUMP_STOP_TRIES = 3
# Shorter pauses belong to a protocol's timing, which a word with the pump would upset.
_SHORTEST_INTERRUPTIBLE_S = 0.25


class Instruments:
    """The drivers of a run.

    It is also their clock, so that the pump's watchdog is fed while any driver waits.
    """

    def __init__(self, tape: Tape, settings: BenchSettings, roles: Iterable[str]) -> None:
        self.tape = tape
        self.drivers: dict[str, Driver[Any]] = {}
        # The pump comes first, so that water left running by a crash stops at once.
        self._settings = {
            role: settings.instruments()[role] for role in sorted(roles, key=lambda r: r != "pump")
        }
        self._keep_alive_s = math.inf
        self._pump_fed_s = tape.now()
        self._has_alarm = False

    @property
    def pump(self) -> Pump:
        return cast(Pump, self.drivers["pump"])

    def connect_all(self) -> dict[str, Identity]:
        self.close()
        return {role: self.connect(role) for role in self._settings}

    def connect(self, role: str) -> Identity:
        """Open the port afresh and identify the instrument. A pump is left standing still."""
        settings = self._settings[role]
        options, line = configure(role, settings, "The bench")
        self.disconnect(role)
        if find_driver(settings.driver).needs_port:
            self.tape.open(role, settings.port, line)
        port = _TapePort(self, role, f"{role} on {settings.port}")
        clock = self.tape if role == "pump" else self
        self.drivers[role] = find_driver(settings.driver)(port, clock, options)
        identity = self.drivers[role].connect()
        if role == "pump":
            self.pump.stop()
            self._lift_alarm()
            self._keep_alive_s = self.pump.facts.keep_alive_s or math.inf
        return identity

    def disconnect(self, role: str) -> None:
        self.tape.close(role)
        if role == "pump":
            self._keep_alive_s = math.inf

    def close(self) -> None:
        for role in self._settings:
            self.disconnect(role)

    def stop_pump(self) -> bool:
        """Stop it come what may, reopening its port if need be. If that fails, raise the alarm."""
        deadline = self.now() + _PUMP_STOP_DEADLINE_S
        doubt = None
        with self.tape.shielded():
            for attempt in range(_PUMP_STOP_TRIES):
                try:
                    if attempt:
                        self.connect("pump")
                    else:
                        self.pump.stop()
                    return True
                except InstrumentError as error:
                    doubt = doubt or error
                if self.now() > deadline:
                    break
        self._raise_alarm(f"{PUMP_ALARM} {doubt}")
        return False

    def _raise_alarm(self, text: str) -> None:
        self._has_alarm = True
        for kind in (Kind.WARNING, Kind.ALARM):
            self.tape.remark(kind, text.encode(errors="replace"))
        self.tape.publish(Warned(text, loud=True, is_of_pump=True))

    def _lift_alarm(self) -> None:
        if self._has_alarm:
            self._has_alarm = False
            self.tape.remark(Kind.ALARM, b"")
        # The fronts may still show the alarm of an earlier run.
        self.tape.publish(PumpChanged(False))

    def now(self) -> float:
        return self.tape.now()

    def local_time(self) -> datetime:
        return self.tape.local_time()

    def sleep(self, seconds: float) -> None:
        end = self.now() + seconds
        while seconds > _SHORTEST_INTERRUPTIBLE_S and (quiet_s := self.feed_watchdog()) < seconds:
            self.tape.sleep(quiet_s)
            seconds = end - self.now()
        self.tape.sleep(max(seconds, 0.0))

    def feed_watchdog(self) -> float:
        """Speak to the pump if that is due. Returns the seconds until it is due again."""
        if self.now() >= self._pump_fed_s + self._keep_alive_s - _SHORTEST_INTERRUPTIBLE_S:
            self.pump.is_running()
        return self._quiet_s()

    def await_port(self, role: str, *, is_request: bool) -> None:
        """The watchdog is fed while other stations have the port, too."""
        if role != "pump" and self._keep_alive_s < math.inf:
            while not self.tape.await_port(role, self._quiet_s(), is_request=is_request):
                self.feed_watchdog()

    def _quiet_s(self) -> float:
        return max(self._pump_fed_s + self._keep_alive_s - self.now(), _SHORTEST_INTERRUPTIBLE_S)

    def write(self, role: str, data: bytes) -> None:
        self.await_port(role, is_request=True)
        self.tape.write(role, data)
        if role == "pump":
            self._pump_fed_s = self.now()

    def read(self, role: str, timeout_s: float) -> bytes:
        self.await_port(role, is_request=False)
        if role != "pump" and timeout_s > 0:
            end = self.now() + timeout_s
            while (quiet_s := self.feed_watchdog()) < end - self.now():
                if data := self.tape.read(role, quiet_s):
                    return data
            timeout_s = max(end - self.now(), 0.0)
        return self.tape.read(role, timeout_s)


@dataclasses.dataclass(frozen=True)
class _TapePort:
    instruments: Instruments
    role: str
    name: str

    def write(self, data: bytes) -> None:
        self.instruments.write(self.role, data)

    def read(self, timeout_s: float) -> bytes:
        return self.instruments.read(self.role, timeout_s)

    def send_break(self, seconds: float) -> None:
        self.instruments.await_port(self.role, is_request=True)
        self.instruments.tape.send_break(self.role, seconds)

    def close(self) -> None:
        self.instruments.tape.close(self.role)
