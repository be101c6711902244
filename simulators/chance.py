"""Seeded random numbers. Each use has its own stream, so that one never shifts another."""

from dataclasses import dataclass
from random import Random
from statistics import NormalDist

_MASK = 2**64 - 1
_quantile = NormalDist().inv_cdf


class Noise:
    """Standard normal values by index: a weighing is the same however often it is looked at."""

    def __init__(self, key: int) -> None:
        self._key = key

    def at(self, index: int) -> float:
        # SplitMix64, because seeding a `Random` for every value would take ten times as long.
        bits = (self._key + index * 0x9E3779B97F4A7C15) & _MASK
        bits = ((bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
        bits = ((bits ^ (bits >> 27)) * 0x94D049BB133111EB) & _MASK
        return _quantile((((bits ^ (bits >> 31)) >> 12) + 0.5) / 2**52)


@dataclass(frozen=True)
class Chance:
    """The source of a simulation's random streams.

    A resumed session has the same seed and the next `segment`.
    """

    seed: int
    segment: int = 0

    def stream(self, use: str) -> Random:
        return Random(f"{self.seed}/{self.segment}/{use}")

    def noise(self, use: str) -> Noise:
        return Noise(self.stream(use).getrandbits(64))
