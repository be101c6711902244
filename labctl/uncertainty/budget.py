"""An evaluated uncertainty budget as plain data.

None stands for an infinite or undefined number.
"""

from typing import Literal

from labctl.frozen import Frozen

Sampler = Literal["random", "sobol"]


class BudgetLine(Frozen):
    """One input's part in the combined uncertainty; `share` is a fraction of the variance."""

    name: str
    value: float
    u: float
    sensitivity: float
    contribution: float
    share: float
    unit: str = ""
    distribution: str = "normal"
    dof: float | None = None


class Intermediate(Frozen):
    """A quantity on the way to the measurand, by the GUM."""

    name: str
    value: float
    u: float
    unit: str = ""


class Histogram(Frozen):
    edges: tuple[float, ...]
    density: tuple[float, ...]


class MonteCarlo(Frozen):
    """The result of a Monte Carlo run, as JCGM 101 reports it.

    `tolerance` is δ, and `validated` the verdict of its clause 8. δ is half a unit in the last of
    `digits` significant digits of u. `precision` is twice the standard deviation of the least
    stable figure, or None if the run was too short to tell.
    """

    value: float | None
    u: float | None
    low: float
    high: float
    shortest_low: float
    shortest_high: float
    skewness: float | None
    kurtosis: float | None
    trials: int
    tolerance: float
    validated: bool
    histogram: Histogram
    digits: int = 1
    precision: float | None = None
    sampler: Sampler = "random"
    seed: int = 0


class Budget(Frozen):
    """A measurand's uncertainty budget by the GUM, with its Monte Carlo check if one was run.

    `dof` is ν_eff as Welch–Satterthwaite gives it; `k` is Student's t at its whole part, unless
    `distribution` says that one or two rectangular terms rule.
    """

    measurand: str
    unit: str
    value: float
    u: float
    dof: float | None
    k: float
    U: float
    probability: float
    lines: tuple[BudgetLine, ...]
    monte_carlo: MonteCarlo | None = None
    title: str = ""
    intermediates: tuple[Intermediate, ...] = ()
    warnings: tuple[str, ...] = ()
    distribution: Literal["t", "rectangular", "trapezoidal"] = "t"
