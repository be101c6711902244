"""Coverage probability and coverage factor."""

import math

from labctl.errors import InputError

DEFAULT_PROBABILITY = 0.9545
LOWEST_PROBABILITY = 0.5
HIGHEST_PROBABILITY = 0.9999


def coverage_factor(dof: float | None, probability: float = DEFAULT_PROBABILITY) -> float:
    """Student's t for the whole part of `dof` (GUM G.6.4). None stands for infinity."""
    from scipy import special

    if not LOWEST_PROBABILITY <= probability <= HIGHEST_PROBABILITY:
        raise InputError(
            f"probability must lie from {LOWEST_PROBABILITY} to {HIGHEST_PROBABILITY}, "
            f"not {probability:g}; write 95 % as 0.95"
        )
    quantile = (1 + probability) / 2
    if dof is None or not math.isfinite(dof):
        return float(special.ndtri(quantile))
    return float(special.stdtrit(float(whole_dof(dof)), quantile))


def whole_dof(dof: float) -> int:
    """Truncates, without letting rounding error turn 9 into 8."""
    return max(1, math.floor(round(dof, 9)))
