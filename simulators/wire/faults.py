"""Spoils a share of an instrument's replies, as a bad cable or adapter would."""

from collections import Counter
from random import Random
from typing import get_args

from simulators.scenario.mishaps import FaultKind, FaultsScenario
from simulators.wire.device import Reply


class Faults:
    """Spoils the replies on one line.

    `spoiled` counts the replies spoiled, by kind, out of `replies`.
    """

    def __init__(self, faults: FaultsScenario, random: Random, other_talker: bytes) -> None:
        self.replies = 0
        self.spoiled: Counter[FaultKind] = Counter()
        self._faults = faults
        self._kinds: tuple[FaultKind, ...] = faults.kinds or get_args(FaultKind)
        self._random = random
        self._other_talker = other_talker
        self._ordered: list[FaultKind] = []

    def spoil_next(self, kind: FaultKind) -> None:
        """Spoil the next reply that can be spoiled in this way."""
        self._ordered.append(kind)

    def pass_on(self, reply: Reply) -> list[Reply]:
        self.replies += 1
        if (kind := self._choose(reply)) is None:
            return [reply]
        self.spoiled[kind] += 1
        if kind == "silence":
            return []
        if kind == "late":
            delay_s = self._faults.late_s * self._random.uniform(0.3, 1.0)
            return [reply._replace(time=reply.time + delay_s)]
        if kind == "doubled":
            return [reply, reply]
        return [Reply(reply.time, self._garbled(kind, reply))]

    def _choose(self, reply: Reply) -> FaultKind | None:
        if self._ordered and _can_spoil(self._ordered[0], reply):
            return self._ordered.pop(0)
        if not self._faults.rate or self._random.random() >= self._faults.rate:
            return None
        kinds = [kind for kind in self._kinds if _can_spoil(kind, reply)]
        return self._random.choice(kinds) if kinds else None

    def _garbled(self, kind: FaultKind, reply: Reply) -> bytes:
        random, data = self._random, reply.data
        at = random.randrange(len(data))
        if kind == "cut":
            return data[:at] if random.random() < 0.5 else data[max(at, 1) :]
        if kind == "flipped bit":
            return data[:at] + bytes([data[at] ^ (1 << random.randrange(7))]) + data[at + 1 :]
        if kind == "noise":
            return random.randbytes(random.randint(1, 6)) + data
        if kind == "short checksum" and reply.checksum_at is not None:
            return data[: reply.checksum_at] + data[reply.checksum_at + 1 :]
        at = random.choice((0, at))
        return data[:at] + self._other_talker + data[at:]


def _can_spoil(kind: FaultKind, reply: Reply) -> bool:
    return kind != "short checksum" or reply.checksum_at is not None
