"""The console's alarms that a pump may still be running. They outlast the run that raised them."""

import threading
from dataclasses import dataclass, replace

from labctl.journal import events


@dataclass(frozen=True)
class _Alarm:
    bench: str
    text: str
    is_acknowledged: bool = False


class PumpAlarms:
    """The alarms that a pump may still be running, one for each session.

    An alarm sounds until its bench's pump is seen to have stopped, or a person acts.
    """

    def __init__(self) -> None:
        self._alarms: dict[str, _Alarm] = {}
        self._lock = threading.Lock()

    @property
    def sounding(self) -> list[str]:
        with self._lock:
            return [each.text for each in self._alarms.values() if not each.is_acknowledged]

    def is_in_doubt(self, session: str) -> bool:
        """Whether the session's pump may still run. Acknowledging an alarm only silences it."""
        return session in self._alarms

    def hear(self, station: str, started: events.Started, event: events.Event) -> None:
        match event:
            case events.Warned(text, is_of_pump=True):
                self.sound(
                    started.session, started.bench, f"{station}: {text}" if station else text
                )
            case events.PumpChanged():
                self.lift(started.bench)

    def sound(self, session: str, bench: str, text: str, *, anew: bool = True) -> None:
        """Unless `anew`, an alarm that was acknowledged stays silent."""
        with self._lock:
            old = None if anew else self._alarms.get(session)
            self._alarms[session] = replace(old, text=text) if old else _Alarm(bench, text)

    def lift(self, bench: str) -> None:
        """Remove this bench's alarms, because its pump has been seen to have stopped."""
        with self._lock:
            self._alarms = {key: each for key, each in self._alarms.items() if each.bench != bench}

    def acknowledge(self) -> None:
        with self._lock:
            for session, alarm in self._alarms.items():
                self._alarms[session] = replace(alarm, is_acknowledged=True)
