"""What is kept of a tip-volume calibration."""

from typing import Literal

from labctl.bench import Observation, TipRun, stored_as

Side = Literal["left", "right"]
SIDES: tuple[Side, Side] = ("left", "right")


@stored_as("SidedRun")
class SidedRun(TipRun):
    """With the bucket that the operator saw under the funnel, before the flow and after it."""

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
