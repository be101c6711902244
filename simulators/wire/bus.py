"""Simulates several instruments on one pair of wires, each with its own address."""

from collections.abc import Sequence

from simulators.wire.device import Device, Reply


class Bus(Device):
    """Passes every command and break to all its instruments. The host hears its own echo once."""

    def __init__(self, members: Sequence[Device]) -> None:
        super().__init__()
        self._members = members
        self.stray_line = members[0].stray_line
        # At a member's address, with a right checksum, it would be that member's own word.
        self.other_talker = b"z" + members[0].other_talker[1:]

    def receive(self, data: bytes, time: float) -> list[Reply]:
        return _merged([member.receive(data, time) for member in self._present(time)])

    def receive_break(self, seconds: float, time: float) -> list[Reply]:
        return _merged([member.receive_break(seconds, time) for member in self._present(time)])

    def port_opened(self, time: float) -> list[Reply]:
        return _merged([member.port_opened(time) for member in self._members])

    def next_wake(self) -> float:
        return min(member.next_wake() for member in self._members)

    def wake(self, time: float) -> list[Reply]:
        return _merged([each.wake(time) for each in self._members if each.next_wake() <= time])

    def _present(self, time: float) -> list[Device]:
        """One that has vanished has lost its own cable, and leaves the bus to the others."""
        return [
            member
            for member in self._members
            if not (member.troubles.has("silence", time) or member.troubles.has("vanish", time))
        ]


def _merged(replies: Sequence[list[Reply]]) -> list[Reply]:
    echoes = [reply for first in replies[:1] for reply in first if reply.echo]
    return echoes + [reply for own in replies for reply in own if not reply.echo]
