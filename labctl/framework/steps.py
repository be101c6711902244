"""The steps of a plan, and a run's progress through them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from labctl.framework.observations import Observation
from labctl.journal.events import StepBegan
from labctl.metrology.equipment import Weight

# The plan's own guess counts as this much experience, so one slow step does not swing the forecast.
_PRIOR_S = 600.0


@dataclass(frozen=True)
class Step:
    """One unit of work, which is kept whole or done again.

    `key` is unique in the plan; `seconds` is a guess. `attended` says that the operator is wanted
    at its start.
    """

    key: str
    title: str
    seconds: float
    attended: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Outline:
    """A plan worked out for one bench: its steps, what to lay out, and the weights it uses."""

    steps: Sequence[Step]
    needs: Sequence[str] = ()
    weights: Sequence[Weight] = ()


class Progress:
    """Which steps are finished, what they observed, and how long the rest will take."""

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
