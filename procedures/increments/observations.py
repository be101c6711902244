"""The observations that an increments calibration stores."""

from labctl.bench import Frozen, Observation, stored_as


class Rest(Frozen):
    """The bare tare's weighings before the start: their scatter about a line, and its slope."""

    s_mm: float
    dof: int
    drift_mm_s: float
    u_drift_mm_s: float


@stored_as("Start")
class Start(Observation):
    """The settled level before the first weight. A series that is begun again has a new one.

    `mean_mm`, here and below, is that of the last weighings, which the checks use.
    """

    level_mm: float
    mean_mm: float | None = None
    rest: Rest | None = None


@stored_as("Increment")
class Increment(Observation):
    """One more weight, and what the gauge showed before the next.

    `placed_s` is the time of the cue, or the one written down. `doubted` means that the rise looked
    wrong and the operator vouched for the weight. `trace_mm` are the weighings from cue to cue.
    """

    marking: str
    level_mm: float
    placed_s: float | None = None
    intensity_mm_h: float | None = None
    settled: bool = True
    doubted: bool = False
    mean_mm: float | None = None
    trace_mm: tuple[float, ...] = ()


@stored_as("Return")
class Return(Observation):
    """The settled level once every weight is off again."""

    level_mm: float


@stored_as("Alone")
class Alone(Observation):
    """What one weight indicates by itself on the bare tare."""

    marking: str
    net_mm: float


OBSERVATIONS = (Start, Increment, Return, Alone)
