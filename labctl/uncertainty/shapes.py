"""The distributions in standard form: of mean zero and, except for Student's t, variance one."""

import math

import numpy as np
from scipy import optimize, special

from labctl.errors import InputError
from labctl.uncertainty.correlations import Array, Group, is_possible
from labctl.uncertainty.inputs import HALF_WIDTH_OVER_U, Distribution

_QUADRATURE_POINTS = 64
_QUADRATURE_ERROR = 1e-4


def from_uniform(distribution: Distribution, uniform: Array) -> Array:
    """The quantile function of a distribution that has limits."""
    centred = 2 * uniform - 1
    if distribution == "triangular":
        centred = np.copysign(1 - np.sqrt(1 - np.abs(centred)), centred)
    elif distribution == "arcsine":
        centred = np.sin(math.pi / 2 * centred)
    return centred * HALF_WIDTH_OVER_U[distribution]


def from_normal(distribution: Distribution, normal: Array) -> Array:
    """Gives normal draws the shape of a distribution that has limits, and leaves others alone."""
    if distribution not in HALF_WIDTH_OVER_U:
        return normal
    return from_uniform(distribution, special.ndtr(normal))


def mixing_matrix(group: Group, distributions: list[Distribution]) -> Array:
    """Turns independent normal draws into ones that, once shaped, are correlated as stated."""
    matrix = group.matrix.copy()
    for i, j in group.pairs():
        if {distributions[i], distributions[j]} & HALF_WIDTH_OVER_U.keys():
            subject = f"{group.names[i]} and {group.names[j]}"
            matrix[i, j] = matrix[j, i] = _before_shaping(
                matrix[i, j], distributions[i], distributions[j], subject
            )
    if not is_possible(matrix):
        raise InputError(
            f"Monte Carlo cannot give {', '.join(group.names)} both their distributions and their "
            "correlations. Write what they have in common as an input of its own"
        )
    # Unlike Cholesky's factor, the symmetric root exists for r = ±1 too.
    eigenvalues, vectors = np.linalg.eigh(matrix)
    roots = np.sqrt(np.where(eigenvalues > 1e-14, eigenvalues, 0.0))
    root: Array = (vectors * roots) @ vectors.T
    return root


def _before_shaping(r: float, first: Distribution, second: Distribution, subject: str) -> float:
    """The correlation of two normal variables that becomes `r` when they are given these shapes."""
    nodes, weights = special.roots_hermitenorm(_QUADRATURE_POINTS)
    weights = weights / weights.sum()

    def after_shaping(rho: float) -> float:
        partner = rho * nodes[:, None] + math.sqrt(1 - rho * rho) * nodes
        return float(weights * from_normal(first, nodes) @ from_normal(second, partner) @ weights)

    highest = after_shaping(1.0)
    if first != second and abs(r) > highest + _QUADRATURE_ERROR:
        raise InputError(
            f"the correlation between {subject} cannot be {r:g}: a {first} and a {second} "
            f"distribution reach {highest:.3f} at most"
        )
    if abs(r) >= min(highest, 1.0):
        return math.copysign(1.0, r)
    return math.copysign(optimize.brentq(lambda rho: after_shaping(rho) - abs(r), -1.0, 1.0), r)
