"""Input quantities: what is known of each, as an estimate and a distribution (JCGM 101, 6.4)."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from labctl.errors import InputError

Distribution = Literal["exact", "normal", "t", "rectangular", "triangular", "arcsine"]

HALF_WIDTH_OVER_U: dict[Distribution, float] = {
    "rectangular": math.sqrt(3),
    "triangular": math.sqrt(6),
    "arcsine": math.sqrt(2),
}


@dataclass(frozen=True)
class Input:
    """An estimate with its standard uncertainty. The functions of this module make one.

    A Bayesian `u` is the standard deviation of its t distribution and not its scale, so that it
    already allows for the small sample.
    """

    value: float
    u: float
    distribution: Distribution
    dof: float = math.inf
    unit: str = ""
    bayesian: bool = False

    def __post_init__(self) -> None:
        if not math.isfinite(self.value):
            raise InputError(f"the value must be a finite number, not {self.value}")
        _require_size("u", self.u)
        if not self.dof >= 1:
            raise InputError(f"dof must be at least 1, not {self.dof:g}")

    @property
    def gum_dof(self) -> float:
        """The degrees of freedom that enter Welch–Satterthwaite."""
        return math.inf if self.bayesian else self.dof

    @property
    def scale(self) -> float:
        """What multiplies a standard draw: one of unit variance, or Student's t."""
        return self.u * math.sqrt(1 - 2 / self.dof) if self.bayesian else self.u


def exact(value: float, *, unit: str = "") -> Input:
    return Input(float(value), 0.0, "exact", unit=unit)


def normal(value: float, u: float, *, dof: float | None = None, unit: str = "") -> Input:
    """A value with its standard uncertainty. With `dof`, Monte Carlo draws value + u·t(dof)."""
    if dof is None or dof == math.inf:
        return Input(float(value), float(u), "normal", unit=unit)
    return Input(float(value), float(u), "t", float(dof), unit)


def from_expanded(
    value: float, U: float, k: float = 2.0, *, dof: float | None = None, unit: str = ""
) -> Input:
    """A value as a certificate states it."""
    _require_size("U", U)
    if not 0 < k < math.inf:
        raise InputError(f"k must be above zero, not {k:g}")
    return normal(value, U / k, dof=dof, unit=unit)


def rectangular(
    value: float, half_width: float, *, dof: float | None = None, unit: str = ""
) -> Input:
    """Anywhere within value ± half_width. `dof` says how sure the limits are, for the GUM only."""
    return bounded("rectangular", value, half_width, dof, unit)


def triangular(
    value: float, half_width: float, *, dof: float | None = None, unit: str = ""
) -> Input:
    """Within value ± half_width, and likeliest in the middle."""
    return bounded("triangular", value, half_width, dof, unit)


def arcsine(value: float, half_width: float, *, dof: float | None = None, unit: str = "") -> Input:
    """Cycling between value ± half_width, as a thermostat's temperature does."""
    return bounded("arcsine", value, half_width, dof, unit)


def bounded(
    distribution: Distribution, value: float, half_width: float, dof: float | None, unit: str
) -> Input:
    _require_size("half_width", half_width)
    u = float(half_width) / HALF_WIDTH_OVER_U[distribution]
    return Input(float(value), u, distribution, math.inf if dof is None else float(dof), unit)


def readings(values: Iterable[float], *, bayesian: bool = False, unit: str = "") -> Input:
    """The mean of repeated readings: u = s/√n, or √((n − 1)/(n − 3)) times that if Bayesian."""
    sample = [float(value) for value in values]
    n = len(sample)
    if n < 2:
        raise InputError(f"a standard deviation needs at least 2 readings, not {n}")
    if bayesian and n < 4:
        raise InputError(f"a Bayesian standard uncertainty needs at least 4 readings, not {n}")
    if not all(map(math.isfinite, sample)):
        raise InputError("every reading must be a finite number")
    try:
        u = statistics.stdev(sample) / math.sqrt(n)
    except OverflowError:
        raise InputError("the readings lie too far apart to calculate with") from None
    if bayesian:
        u *= math.sqrt((n - 1) / (n - 3))
    return Input(statistics.mean(sample), u, "t", n - 1.0, unit, bayesian)


def _require_size(name: str, size: float) -> None:
    if not 0 <= size < math.inf:
        raise InputError(f"{name} must be zero or more, and finite, not {size:g}")
