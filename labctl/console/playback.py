"""Replays a session once from its journal, so that any moment of it can be shown."""

from bisect import bisect_right
from datetime import timedelta

from labctl.console.scene import Scene, View, screen
from labctl.journal import events
from labctl.records import Records, Session
from labctl.reports.times import clock
from labctl.runner.history import History
from labctl.runner.replay import replay


class Playback:
    """A replayed session that can be viewed at any position.

    A position is the time spent at the bench: the pause before a resume is cut out.
    """

    def __init__(self, records: Records, session: Session) -> None:
        self.session = session
        self._moments: list[tuple[float, events.Event]] = []
        self.verdict = replay(session.name, records, lambda *moment: self._moments.append(moment))
        history = History.load(records, session.name)
        started = events.Started(session.name, session.procedure, session.simulated)
        self._moments += [(first.time_s, started) for first, _ in history.segments]
        self._moments.sort(key=lambda moment: (moment[0], moment[1] is not started))
        ended = events.Ended(session.status, history.reason_for_ending)
        self._moments.append((self._moments[-1][0], ended))
        self._positions: list[float] = []
        position_s, last_s = 0.0, 0.0
        for time_s, event in self._moments:
            position_s += 0 if event is started else time_s - last_s
            last_s = time_s
            self._positions.append(position_s)

    @property
    def length_s(self) -> float:
        return self._positions[-1]

    def readings(self) -> list[float]:
        """The positions at which a reading was taken."""
        pairs = zip(self._positions, self._moments, strict=True)
        return [position for position, (_, event) in pairs if isinstance(event, events.Taken)]

    def view(self, position_s: float) -> View:
        position_s = min(max(position_s, 0.0), self.length_s)
        count = bisect_right(self._positions, position_s)
        scene = Scene()
        for moment in self._moments[:count]:
            scene.absorb(*moment)
        now_s = scene.time_s + position_s - self._positions[count - 1]
        time = self.session.started + timedelta(seconds=now_s)
        return screen(scene, now_s) | {
            "position": f"{clock(position_s)} of {clock(self.length_s)}",
            "time": f"{time:%Y-%m-%d %H:%M:%S}",
        }


def errors_so_far(records: Records, session: Session) -> list[events.Provisional]:
    """The provisional errors of the steps that are kept.

    The journal does not hold them, so the session is replayed.
    """
    kept = {entry.number for entry in History.load(records, session.name).readings}
    errors = []

    def hear(time_s: float, event: events.Event) -> None:
        if isinstance(event, events.Taken) and event.provisional and event.entry in kept:
            errors.append(event.provisional)

    if session.status != "complete":
        replay(session.name, records, hear)
    return errors
