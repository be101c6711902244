"""The observations that an intensity calibration stores."""

from typing import Literal

from labctl.bench import Delivery, Observation, stored_as


@stored_as("Run")
class Run(Delivery):
    """One dose, with the intensity that the gauge reported.

    `minutes_mm_h` is the gauge's own intensity in each whole minute of steady flow. `dose_s` is how
    long the run was meant to be.
    """

    gauge_mm_h: float | None = None
    minutes_mm_h: tuple[float, ...] = ()
    dose_s: float = 0.0
    gauge_warnings: tuple[str, ...] = ()


class Transcript(Observation):
    """The runs were written down by hand, and are taken to come from a bench like this."""

    arrangement: Literal["supply", "gauge"]
    area_cm2: float
    resolution_mm: float
    intensity_resolution_mm_h: float
    area_from: Literal["stated", "bench", "readings"]
