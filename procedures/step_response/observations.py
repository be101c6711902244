"""The observations that a step response test stores."""

from labctl.bench import Frozen, Observation, stored_as


class Weighed(Frozen):
    """The water delivered, by the balance: while it surely flowed, and in all."""

    times_s: tuple[float, ...]
    water_g: tuple[float, ...]
    total_g: float


class Switched(Frozen):
    """When the flow began and ended, to a standard uncertainty of `u_s`, and its intensity."""

    on_s: float
    off_s: float
    reference_mm_h: float
    u_s: float = 0.0


@stored_as("Pulse")
class Pulse(Observation):
    """The gauge's intensity while a flow of the nominal `intensity_mm_h` came and went.

    Each value was sent within `poll_within_s` of its time. `flow` is `Switched` where it was
    written down by hand.
    """

    intensity_mm_h: float
    flow: Weighed | Switched
    times_s: tuple[float, ...]
    gauge_mm_h: tuple[float, ...]
    poll_within_s: float = 0.0
