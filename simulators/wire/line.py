"""Simulates the cable to one instrument: timing, faults, and an adapter that can vanish."""

import heapq
import itertools
import math

from simulators.scenario.mishaps import Trouble
from simulators.wire.device import Device, Reply
from simulators.wire.faults import Faults

# What a serial driver holds for a host that is not reading.
_BUFFER_BYTES = 4096


class Line:
    """The cable between a host and one instrument.

    A reply arrives whole, after `character_s` for each of its characters.

    `unplugged` counts how often the port has vanished: a handle from before stays dead.
    `renamed` counts how often it has then come back under another name. Nothing arrives
    before `next_time`.
    """

    def __init__(self, device: Device, faults: Faults) -> None:
        self.device = device
        self.faults = faults
        self.character_s = 0.0
        self.unplugged = 0
        self.renamed = 0
        self._on_the_way: list[tuple[float, int, bytes]] = []
        self._order = itertools.count()
        self._arrived = b""
        self._deaf_until = -math.inf
        self.next_time = device.next_wake()

    def is_plugged_in(self, time: float) -> bool:
        return not self.device.troubles.has("vanish", time)

    def open(self, time: float) -> None:
        """Opening a port discards what came before."""
        self.take(time)
        self._send(self.device.port_opened(time))

    def write(self, data: bytes, time: float) -> None:
        self._catch_up(time)
        if time >= self._deaf_until and not self.device.troubles.has("silence", time):
            self._send(self.device.receive(data, time))

    def send_break(self, seconds: float, time: float) -> None:
        self._catch_up(time)
        self._send(self.device.receive_break(seconds, time))

    def take(self, time: float) -> bytes:
        self._catch_up(time)
        data, self._arrived = self._arrived, b""
        return data

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> None:
        self._catch_up(time)
        if trouble == "restart":
            self._on_the_way.clear()
            self._deaf_until = time + self.device.boot_s
            self._send(self.device.restart(time))
        elif trouble in ("vanish", "rename"):
            self.unplugged += 1
            self.renamed += trouble == "rename"
            self.device.troubles.begin("vanish", time, duration_s)
        else:
            self._send(self.device.suffer(trouble, time, duration_s))

    def _catch_up(self, time: float) -> None:
        while (due := self.next_time) <= time:
            if self._on_the_way and self._on_the_way[0][0] == due:
                data = heapq.heappop(self._on_the_way)[2]
                self._arrived = (self._arrived + data)[-_BUFFER_BYTES:]
                self._look_ahead()
            else:
                self._send(self.device.wake(due))

    def _send(self, replies: list[Reply]) -> None:
        free_at = -math.inf
        for reply in replies:
            if self.device.troubles.has("silence", reply.time):
                continue
            on_wire = not (reply.echo or self.device.is_file)
            for sent in self.faults.pass_on(reply) if on_wire else [reply]:
                sending_s = len(sent.data) * self.character_s if on_wire else 0.0
                free_at = max(free_at, sent.time) + sending_s
                heapq.heappush(self._on_the_way, (free_at, next(self._order), sent.data))
        self._look_ahead()

    def _look_ahead(self) -> None:
        arrival = self._on_the_way[0][0] if self._on_the_way else math.inf
        self.next_time = min(arrival, self.device.next_wake())
