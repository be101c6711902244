"""Lets the simulated operator watch a tipping bucket: which side is up, and when it tips."""

from collections.abc import Callable
from functools import cached_property

from labctl.journal.prompts import Prompt
from simulators.physics.bench import PhysicalBench
from simulators.physics.tipping_bucket import TippingBucket

# From the click to the key. The shortest is also how often the bucket is looked at.
_REACTION_S = (0.2, 0.7)


class BucketWatcher:
    """Watches a simulated tipping bucket for the operator.

    `later(seconds, action)` schedules an action of the operator.
    """

    def __init__(
        self,
        bench: PhysicalBench,
        now: Callable[[], float],
        later: Callable[[float, Callable[[], None]], None],
    ) -> None:
        self._bench = bench
        self._now = now
        self._later = later
        self._random = bench.chance.stream("reaction")

    def side_up(self, prompt: Prompt) -> str:
        """The answer, if the question is which bucket is filling."""
        if prompt.choices[:2] != ("left", "right"):
            return ""
        return self._bucket.side_of(len(self._bucket.tips(self._now())) + 1)

    def at_next_tip(self, press: Callable[[], None]) -> None:
        heard = len(self._bucket.tips(self._now()))

        def look() -> None:
            if new := self._bucket.tips(self._now())[heard:]:
                due_s = new[0].time + self._random.uniform(*_REACTION_S)
                self._later(max(due_s - self._now(), 0.0), press)
            else:
                self._later(_REACTION_S[0], look)

        look()

    @cached_property
    def _bucket(self) -> TippingBucket:
        return TippingBucket(self._bench)
