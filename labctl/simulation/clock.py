"""Virtual clocks for simulations, which run as fast as possible or at a set speed."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from labctl.journal.inbox import Inbox
from simulators.agenda import Agenda

_GLANCE_S = 0.02
# After a longer hold-up, time goes on from where it is instead of rushing to catch up.
_MOST_BEHIND_S = 0.25


class VirtualClock:
    """The clock of a simulated bench.

    `speed` is in times real time, None for no waiting. Any thread may set it, or `post`.
    """

    def __init__(self, agenda: Agenda, speed: float | None) -> None:
        self.speed = speed
        self.agenda = agenda
        self._posted: deque[Callable[[], None]] = deque()
        self._due = time.monotonic()

    def post(self, action: Callable[[], None]) -> None:
        """Have the run's own thread do this, before any more time passes."""
        self._posted.append(action)

    def step_towards(self, end: float) -> None:
        """Go no further than the next thing that happens, so that the caller can look again."""
        while self._posted:
            self._posted.popleft()()
        agenda = self.agenda
        end = min(end, agenda.next_time())
        if speed := self.speed:
            end = min(end, agenda.now + _GLANCE_S * speed)
            now = time.monotonic()
            self._due = max(self._due, now - _MOST_BEHIND_S) + (end - agenda.now) / speed
            if self._due > now:
                time.sleep(self._due - now)
        agenda.advance_to(end)
        # At once, whatever the speed: nobody could watch or stop a sleeping PC.
        while agenda.pc_sleeps:
            agenda.advance_to(agenda.pc_wakes_at)

    def wait_until(self, end: float, inbox: Inbox) -> None:
        while self.agenda.now < end and inbox.is_empty():
            self.step_towards(end)

    def pass_time(self, seconds: float) -> None:
        end = self.agenda.now + seconds
        while self.agenda.now < end:
            self.step_towards(end)


class SharedClock(VirtualClock):
    """One virtual clock for several threads.

    Only one thread runs at a time: the one whose wait ends first. So the system's scheduler has no
    effect, and a batch can be repeated from its seed.
    """

    def __init__(self, agenda: Agenda, speed: float | None, names: Iterable[str]) -> None:
        super().__init__(agenda, speed)
        self._batons = {name: threading.Lock() for name in names}
        self._running, *others = self._batons
        self._waiting: dict[str, tuple[float, Inbox | None]] = dict.fromkeys(others, (0.0, None))
        for name in others:
            self._batons[name].acquire()

    @contextmanager
    def running(self, name: str) -> Iterator[None]:
        """Each named thread does all its work inside this."""
        self._batons[name].acquire()
        try:
            yield
        finally:
            if self._waiting:
                # To any: each looks at the time again when it wakes.
                self._hand_to(next(iter(self._waiting)))

    def step_towards(self, end: float) -> None:
        self._wait(end, None)

    def wait_until(self, end: float, inbox: Inbox) -> None:
        while self.agenda.now < end and inbox.is_empty():
            self._wait(end, inbox)

    def _wait(self, end: float, inbox: Inbox | None) -> None:
        name = self._running
        self._waiting[name] = end, inbox
        try:
            due = self._next_due()
        except BaseException:
            del self._waiting[name]
            raise
        self._hand_to(due)
        self._batons[name].acquire()

    def _next_due(self) -> str:
        while True:
            for name, (end, inbox) in self._waiting.items():
                if end <= self.agenda.now or (inbox and not inbox.is_empty()):
                    return name
            super().step_towards(min(end for end, _ in self._waiting.values()))

    def _hand_to(self, name: str) -> None:
        del self._waiting[name]
        self._running = name
        self._batons[name].release()
