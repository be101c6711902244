"""Which steps are finished, what they observed, and how long the rest will take."""

from collections.abc import Iterable, Sequence

from labctl.bench.events import StepBegan
from labctl.bench.procedure import Observation, Step

# The plan's own guess counts as this much experience, so one slow step does not swing the forecast.
_PRIOR_S = 600.0


class Progress:
    def __init__(
        self, steps: Sequence[Step], finished: Iterable[str], observations: Iterable[Observation]
    ) -> None:
        self.finished = set(finished)
        self.kept = list(observations)
        self.in_step: list[Observation] = []
        self.step: Step | None = None
        self._total = len(steps)
        self._left_s = sum(step.seconds for step in steps if step.key not in self.finished)
        self._began_s = 0.0
        self._guessed_s = self._taken_s = _PRIOR_S

    def begin(self, step: Step, now: float) -> StepBegan:
        self.step, self._began_s = step, now
        number = len(self.finished) + 1
        left_s = max(self._left_s, step.seconds) * self._taken_s / self._guessed_s
        return StepBegan(step.title, number, max(number, self._total), left_s)

    def finish(self, step: Step, now: float) -> None:
        self.finished.add(step.key)
        self.kept += self.in_step
        self._left_s -= step.seconds
        self._guessed_s += step.seconds
        self._taken_s += now - self._began_s
        self.leave_step()

    def leave_step(self) -> None:
        """Whatever the step observed counts no more, unless it was finished."""
        self.step, self.in_step = None, []
