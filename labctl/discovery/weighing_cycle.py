"""Measures the time between a gauge's weighings, for `check --cycle`."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from labctl.discovery.survey import Survey

_PAUSE_S = 0.1
_FEWEST_CHANGES = 4


@dataclass(frozen=True)
class Cycle:
    """The measured weighing cycle.

    `cycle_s` is None if the level changed too seldom, or at every poll.
    """

    polls: int
    changes: int
    cycle_s: float | None


def measure_cycle(survey: Survey, seconds: float) -> Cycle:
    """Poll as fast as the line allows, and time the changes of level."""
    clock = survey.instruments
    end = clock.now() + seconds
    polls: list[tuple[float, float]] = []
    while (now := clock.now()) < end:
        if values := survey.look_at("gauge").values:
            polls.append((now, values["level_mm"]))
        clock.sleep(_PAUSE_S)
    changes = [time_s for (_, was), (time_s, level) in pairwise(polls) if level != was]
    if not _FEWEST_CHANGES <= len(changes) < len(polls) / 2:
        return Cycle(len(polls), len(changes), None)
    # Two weighings may give one value, so each gap is some whole number of cycles.
    gaps = [later - earlier for earlier, later in pairwise(changes)]
    roughly_s = fmean(gap for gap in gaps if gap < 1.5 * min(gaps))
    cycles = sum(round(gap / roughly_s) for gap in gaps)
    return Cycle(len(polls), len(changes), sum(gaps) / cycles)
