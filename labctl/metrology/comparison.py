"""Evaluates a comparison between laboratories, after Cox (2002) and EURAMET.M.M-S7's report."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.metrology.arrays import SMALLEST, Floats, Marks, finite_column, uncertainty_column
from labctl.metrology.curves import ChiSquare

MAX_RESULTS = 10_000
_DISCREPANT = 2.0  # |d|/u(d), which is |En| = 1
_WIDEST_RATIO_OF_U = 1e6  # beyond it, u(d) of the best result is lost in rounding


class Equivalence(NamedTuple):
    """A result's degree of equivalence. `u` is as the laboratory states it."""

    lab: str
    value: float
    u: float
    d: float
    u_d: float
    status: Literal["included", "left out", "dropped"]

    @property
    def included(self) -> bool:
        return self.status == "included"

    @property
    def en(self) -> float:
        return self.d / (2 * self.u_d)


class Exclusion(NamedTuple):
    """A result that was dropped, and the test that failed while it was in."""

    lab: str
    failed: ChiSquare


@dataclass(frozen=True)
class Comparison:
    reference: float
    u_reference: float
    u_instability: float
    test: ChiSquare
    results: tuple[Equivalence, ...]
    exclusions: tuple[Exclusion, ...]
    warnings: tuple[str, ...]
    unit: str = ""

    @property
    def consistent(self) -> bool:
        return self.test.passes_95


class _Mean(NamedTuple):
    value: float
    u: float
    d: Floats
    u_d: Floats
    test: ChiSquare


def instability(stability: ArrayLike = (), terms: ArrayLike = ()) -> float:
    """The travelling standard's u: its stability results' range over √12, and further terms."""
    results = finite_column(stability, "a stability result")
    drift = float(np.ptp(results)) / math.sqrt(12) if results.size else 0.0
    return math.hypot(drift, *uncertainty_column(terms, "a further term", np.size(terms)))


def compare(
    labs: Sequence[str],
    values: ArrayLike,
    u: ArrayLike,
    *,
    u_instability: float = 0.0,
    include: Sequence[bool] | None = None,
    keep_all: bool = False,
) -> Comparison:
    """The weighted mean of the results to `include`, and each result's distance from it.

    While χ² fails, the most discrepant result is dropped, unless `keep_all` is set.
    """
    _check_labs(labs)
    x = finite_column(values, "the value", len(labs))
    stated = uncertainty_column(u, "u", len(labs))
    whole = np.hypot(stated, uncertainty_column(u_instability, "the instability", 1))
    if whole.min() < max(whole.max() / _WIDEST_RATIO_OF_U, SMALLEST):
        raise InputError(f"the u of {labs[int(whole.argmin())]!r} is zero, or tiny beside the rest")
    offered = finite_column(1 if include is None else include, "include", len(labs)) != 0
    if offered.sum() < 2:
        raise InputError("a reference value needs at least 2 included results")

    included, exclusions = offered.copy(), []
    mean = _weighted_mean(x, whole, included)
    # Of two results, neither can be told to be the wrong one.
    while not keep_all and not mean.test.passes_95 and included.sum() > 2:
        distances = np.where(included, np.abs(mean.d) / mean.u_d, 0)
        worst = int(distances.argmax())
        if distances[worst] <= _DISCREPANT:
            break
        exclusions.append(Exclusion(labs[worst], mean.test))
        included[worst] = False
        mean = _weighted_mean(x, whole, included)

    status = np.where(included, "included", np.where(offered, "dropped", "left out"))
    columns = (column.tolist() for column in (x, stated, mean.d, mean.u_d, status))
    results = tuple(Equivalence(*row) for row in zip(labs, *columns, strict=True))
    warnings = tuple(_warnings(mean.test, len(exclusions)))
    return Comparison(
        mean.value, mean.u, u_instability, mean.test, results, tuple(exclusions), warnings
    )


def _warnings(test: ChiSquare, dropped: int) -> Iterator[str]:
    if not test.passes_95:
        yield (
            f"The results are not consistent: χ² = {test.value:.4g} exceeds "
            f"{test.limit_95:.4g}, so their weighted mean is no valid reference."
        )
    if dropped > test.dof:
        yield "Half of the results or more were dropped: look for a cause that they share."


def _check_labs(labs: Sequence[str]) -> None:
    if not 2 <= len(labs) <= MAX_RESULTS:
        raise InputError(f"a comparison takes from 2 to {MAX_RESULTS} results, not {len(labs)}")
    lab, count = Counter(labs).most_common(1)[0]
    if count > 1:
        raise InputError(f"{lab!r} has {count} results; name them apart, as in '{lab} (2)'")


def _weighted_mean(x: Floats, u: Floats, included: Marks) -> _Mean:
    weights = np.where(included, u**-2.0, 0)
    variance = 1 / weights.sum()
    origin = x[weights.argmax()]  # keeps the digits of values such as 500 000.001 2 g
    shift = float(variance * weights @ (x - origin))
    d = x - origin - shift
    # An included result is correlated with the mean that it helped to make.
    u_d = np.sqrt(u**2 + np.where(included, -variance, variance))
    test = ChiSquare(float(weights @ d**2), int(included.sum()) - 1)
    return _Mean(float(origin + shift), math.sqrt(variance), d, u_d, test)
