"""The observations that a tip-volume calibration stores."""

from typing import Literal

from labctl.bench import Observation, TipRun, stored_as

Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")


@stored_as("SidedRun")
class SidedRun(TipRun):
    """A `TipRun` with the side that the operator saw under the funnel, before and after it."""

    up_before: Side
    up_after: Side


class WrittenTip(Observation):
    """One tip's water, weighed by hand."""

    side: Side
    mass_g: float


class WrittenGauge(Observation):
    """The gauge of written readings, and the last digit that they were written to."""

    mm_per_tip: float
    area_cm2: float
    resolution_g: float
