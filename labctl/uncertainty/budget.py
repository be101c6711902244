"""An evaluated uncertainty as plain data. None stands for an infinite or undefined number."""

from labctl.frozen import Frozen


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


class Histogram(Frozen):
    edges: tuple[float, ...]
    density: tuple[float, ...]


class MonteCarlo(Frozen):
    """What JCGM 101 reports. `tolerance` is δ, and `validated` the verdict of its clause 8."""

    value: float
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


class Budget(Frozen):
    """A measurand by the GUM, with its Monte Carlo check if one was run."""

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
