"""Simulates the adapters between a PC and the SDI-12 bus."""

import math

from simulators.scenario.mishaps import Trouble
from simulators.wire.device import Device, Reply
from simulators.wire.gauges.sdi12 import CHARACTER_S, SHORTEST_BREAK_S, Sdi12Sensor

_AWAKE_S = 0.1
_BREAK_AND_MARKING_S = 0.021


class _Adapter(Device):
    def __init__(self, sensor: Sdi12Sensor) -> None:
        super().__init__(sensor.troubles)
        self.stray_line, self.other_talker = sensor.stray_line, sensor.other_talker
        self._sensor = sensor

    def next_wake(self) -> float:
        return self._sensor.next_wake()

    def restart(self, time: float) -> list[Reply]:
        return self._sensor.restart(time)

    def suffer(self, trouble: Trouble, time: float, duration_s: float) -> list[Reply]:
        return self._sensor.suffer(trouble, time, duration_s)


class EchoingUart(_Adapter):
    """One wire both ways: the host hears its own break as a NUL, then its command.

    The sensor sleeps until a break wakes it, unless breaks cannot cross the port at all.
    """

    def __init__(self, sensor: Sdi12Sensor, *, carries_breaks: bool) -> None:
        super().__init__(sensor)
        self._needs_break = carries_breaks and sensor.sleeps
        self._asleep_at = -math.inf

    def wake(self, time: float) -> list[Reply]:
        replies = self._sensor.wake(time)
        self._stay_awake(replies, time)
        return replies

    def receive_break(self, seconds: float, time: float) -> list[Reply]:
        self._sensor.receive_break(seconds, time)
        if seconds >= SHORTEST_BREAK_S:
            self._sensor.forget_input()
            self._asleep_at = time + _AWAKE_S
        return [Reply(time, b"\0", echo=True)]

    def receive(self, data: bytes, time: float) -> list[Reply]:
        echo = Reply(time, data, echo=True)
        if self._needs_break and time - len(data) * CHARACTER_S > self._asleep_at:
            return [echo]
        replies = self._sensor.receive(data, time)
        self._stay_awake(replies, time)
        return [echo, *replies]

    def _stay_awake(self, replies: list[Reply], time: float) -> None:
        ends = [reply.time + len(reply.data) * CHARACTER_S for reply in replies]
        self._asleep_at = max(ends, default=time) + _AWAKE_S


class Translator(_Adapter):
    """A Liudr or Tekbox: it makes the break, and passes each reply on once it has it whole.

    The Liudr is an Arduino, which restarts when its port is opened and is deaf for `opening_s`.
    """

    def __init__(self, sensor: Sdi12Sensor, *, opening_s: float) -> None:
        super().__init__(sensor)
        self._opening_s = opening_s
        self._ready_at = -math.inf

    def port_opened(self, time: float) -> list[Reply]:
        self._ready_at = time + self._opening_s
        return []

    def receive(self, data: bytes, time: float) -> list[Reply]:
        if time < self._ready_at:
            return []
        self._sensor.receive_break(SHORTEST_BREAK_S, time)
        relaying_s = _BREAK_AND_MARKING_S + len(data.strip()) * CHARACTER_S
        return _passed_on(self._sensor.receive(data, time), relaying_s)

    def wake(self, time: float) -> list[Reply]:
        return _passed_on(self._sensor.wake(time), 0.0)


def _passed_on(replies: list[Reply], after_s: float) -> list[Reply]:
    return [
        reply._replace(time=reply.time + after_s + len(reply.data) * CHARACTER_S)
        for reply in replies
    ]
