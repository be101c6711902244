"""The coverage factor where one or two rectangular terms dominate (EURAMET cg-18, Appendix B)."""

import math
from collections.abc import Collection
from statistics import NormalDist

from labctl.uncertainty.budget import Budget, BudgetLine
from labctl.uncertainty.coverage import coverage_factor

# Terms dominate if all the others together are at most this share of them.
_MINOR = 0.3
# A narrower second rectangle is counted with the rest, where it cannot cancel digits.
_NEGLIGIBLE = 1e-3
_STANDARD = NormalDist()


def with_dominant_terms(budget: Budget, correlated: Collection[str]) -> Budget:
    """The budget with the k of its rectangle or trapezoid, if it has one.

    The guide's 1.65 ignores the other terms, and covers only 93 % where they reach 0.3. Here they
    blur the edges, so that k is the guide's where they vanish and keeps its probability elsewhere.
    """
    ranked = sorted(budget.lines, key=lambda line: -line.contribution)
    for count, distribution in ((1, "rectangular"), (2, "trapezoidal")):
        ruling, others = ranked[:count], ranked[count:]
        if not budget.u or not all(_is_rectangle(line, correlated) for line in ruling):
            break
        parts = [line.contribution / budget.u for line in ruling]
        rest = math.sqrt(max(0.0, 1 - math.hypot(*parts) ** 2))
        if rest <= _MINOR * math.hypot(*parts):
            half_widths = [math.sqrt(3) * part for part in parts if part > _NEGLIGIBLE]
            blur = rest * _widening(others, rest * budget.u, budget.probability)
            k = _half_interval(half_widths, blur, budget.probability)
            return budget.model_copy(
                update={"k": k, "U": k * budget.u, "distribution": distribution}
            )
    return budget


def _is_rectangle(line: BudgetLine, correlated: Collection[str]) -> bool:
    return line.distribution == "rectangular" and line.dof is None and line.name not in correlated


def _widening(lines: Collection[BudgetLine], u: float, probability: float) -> float:
    """Student's t over the normal factor, for minor terms that rest on few readings."""
    doubt = sum((line.contribution / u) ** 4 / line.dof for line in lines if line.dof and u)
    dof = 1 / doubt if doubt > 1e-9 else None
    return coverage_factor(dof, probability) / coverage_factor(None, probability)


def _half_interval(half_widths: list[float], blur: float, probability: float) -> float:
    low, high = 0.0, sum(half_widths) + 10 * blur
    while high - low > 1e-12:
        middle = (low + high) / 2
        is_short = 1 - 2 * _below(-middle, half_widths, max(blur, 1e-9)) < probability
        low, high = (middle, high) if is_short else (low, middle)
    return high


def _below(x: float, half_widths: list[float], blur: float, integrals: int = 0) -> float:
    """The distribution function. Each rectangle makes it a difference of the next integral."""
    if half_widths:
        a, *others = half_widths
        upper, lower = (_below(x + side, others, blur, integrals + 1) for side in (a, -a))
        return (upper - lower) / (2 * a)
    area, height = _STANDARD.cdf(x / blur), blur * _STANDARD.pdf(x / blur)
    return x * area + height if integrals == 1 else ((x * x + blur * blur) * area + x * height) / 2
