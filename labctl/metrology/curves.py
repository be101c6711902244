"""Least-squares polynomials with their covariance, after EURAMET cg-18, Annex C."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from labctl.errors import InputError
from labctl.metrology.arrays import SMALLEST, Floats, finite_column, uncertainty_column

MAX_DEGREE = 10
_WORST_CONDITION = 1e11


class ChiSquare(NamedTuple):
    """A χ² with its degrees of freedom, and the two criteria in use."""

    value: float
    dof: int

    @property
    def limit_95(self) -> float:
        from scipy.special import chdtri

        return float(chdtri(self.dof, 0.05))

    @property
    def passes_95(self) -> bool:
        """The usual test, at a significance of 5 %."""
        return self.value <= self.limit_95

    @property
    def passes_cg18(self) -> bool:
        """cg-18's χ² ≤ ν, which a right model fails about four times in ten."""
        return self.value <= self.dof


class Polynomial(NamedTuple):
    """Coefficients from the constant up, and their covariance."""

    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Basis:
    """Powers of the reading mapped on to [−1, 1], which keep a fit well conditioned."""

    low: float
    high: float
    degree: int
    through_zero: bool

    @property
    def size(self) -> int:
        return self.degree + 1 - self.through_zero

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    @property
    def half_range(self) -> float:
        return (self.high - self.low) / 2 or 1.0

    def at(self, readings: ArrayLike) -> Floats:
        """The design matrix: one row for each reading."""
        x = np.asarray(readings, dtype=float)[..., np.newaxis]
        powers: Floats = ((x - self.centre) / self.half_range) ** np.arange(self.size)
        return x * powers if self.through_zero else powers

    def in_powers(self, origin: float) -> Floats:
        """The matrix that turns coefficients of this basis into those of (reading − origin)."""
        mapped = [(origin - self.centre) / self.half_range, 1 / self.half_range]
        first = [origin, 1.0] if self.through_zero else [1.0]
        matrix = np.zeros((self.degree + 1, self.size))
        for power in range(self.size):
            column = polynomial.polymul(first, polynomial.polypow(mapped, power))
            matrix[: column.size, power] = column
        return matrix


@dataclass(frozen=True, eq=False)
class Curve:
    """A fitted polynomial. `chi2` is None for an ordinary fit, which has nothing to test against.

    `parameters` are in terms of `basis`, and their covariance is `root @ root.T`.
    `residuals` are the points less the curve.
    """

    basis: Basis
    parameters: Floats
    root: Floats
    residuals: Floats
    dof: int
    chi2: float | None
    u_zero: float = 0.0

    @property
    def coefficients(self) -> tuple[float, ...]:
        """From the constant up; a curve through zero has 0 first."""
        return self.about(0.0).coefficients

    @property
    def covariance(self) -> tuple[tuple[float, ...], ...]:
        return self.about(0.0).covariance

    @property
    def test(self) -> ChiSquare | None:
        """The χ² test, unless the fit is ordinary or has no degree of freedom."""
        return ChiSquare(self.chi2, self.dof) if self.chi2 is not None and self.dof else None

    def about(self, origin: float) -> Polynomial:
        """The curve in powers of (reading − origin)."""
        change = self.basis.in_powers(origin)
        root = change @ self.root
        covariance = root @ root.T
        covariance[0, 0] += self.u_zero**2
        coefficients = change @ self.parameters + 0.0  # never −0.0
        return Polynomial(tuple(coefficients.tolist()), tuple(map(tuple, covariance.tolist())))

    def value(self, readings: ArrayLike) -> Floats:
        return self.basis.at(readings) @ self.parameters

    def u(self, readings: ArrayLike) -> Floats:
        """The standard uncertainty of the curve, at readings that are taken as exact."""
        variance = np.sum((self.basis.at(readings) @ self.root) ** 2, axis=-1)
        return np.asarray(np.sqrt(variance + self.u_zero**2))


def fit_curve(
    x: ArrayLike,
    y: ArrayLike,
    u: ArrayLike | None = None,
    *,
    degree: int = 1,
    through_zero: bool = False,
    u_reference: ArrayLike | None = None,
    model_term: float = 0.0,
    u_zero: float = 0.0,
) -> Curve:
    """Fit a polynomial to y against x.

    `u` holds the independent standard uncertainties of y, to which `model_term` is added in
    quadrature. `u_reference` is a further part that is fully correlated between the points; give
    several rows for several such parts. The covariance is not rescaled by χ². Without `u` the fit
    is ordinary, and the residuals give the scale. `u_zero` is the uncertainty of the zero that a
    curve `through_zero` assumes.
    """
    x = finite_column(x, "the indication")
    y = finite_column(y, "the error", x.size)
    basis = _basis(x, degree, through_zero)
    dof = x.size - basis.size
    uncertainty_column([model_term, u_zero], "the model term and the zero's uncertainty", 2)
    if u_zero and not through_zero:
        raise InputError("only a curve through zero has an assumed zero to give an uncertainty")
    if u is None and (u_reference is not None or model_term):
        raise InputError("a correlated part or a model term needs the points' own u beside it")
    if u is None and not dof:
        raise InputError(f"without u, {x.size} points leave no residuals to judge this curve by")

    parts = np.empty(0) if u_reference is None else np.atleast_2d(np.asarray(u_reference, float))
    common = [finite_column(part, "u_reference", x.size) for part in parts]
    independent = _independent_u(1.0 if u is None else u, model_term, x.size)
    design = basis.at(x)
    parameters, root, chi2 = _solve(design, y, independent, common)
    residuals = y - design @ parameters
    if u is None:
        return Curve(basis, parameters, root * math.sqrt(chi2 / dof), residuals, dof, None, u_zero)
    return Curve(basis, parameters, root, residuals, dof, chi2, u_zero)


def _basis(x: Floats, degree: int, through_zero: bool) -> Basis:
    if not through_zero <= degree <= MAX_DEGREE:
        raise InputError(f"the degree must be from {through_zero:d} to {MAX_DEGREE}, not {degree}")
    needed = degree + 1 - through_zero
    distinct = np.unique(x[x != 0] if through_zero else x).size
    if distinct < needed:
        raise InputError(
            f"a curve of degree {degree} needs {needed} different indications"
            f"{' other than zero' if through_zero else ''}, and there are {distinct}"
        )
    span = np.append(x, 0.0) if through_zero else x
    return Basis(float(span.min()), float(span.max()), degree, through_zero)


def _independent_u(u: ArrayLike, model_term: float, size: int) -> Floats:
    independent: Floats = np.hypot(uncertainty_column(u, "u", size), model_term)
    if np.any(independent < SMALLEST):
        raise InputError("every point needs a u above zero")
    return independent


def _solve(
    design: Floats, y: Floats, u: Floats, common: list[Floats]
) -> tuple[Floats, Floats, float]:
    """Generalised least squares by singular values: parameters, root of their covariance, χ².

    Each correlated part enters as one more unknown, observed once as 0 ± 1. That equals weighting
    by the inverse of diag(u²) + r·rᵀ, without forming a matrix of n × n.
    """
    size = design.shape[1]
    priors = np.eye(len(common), size + len(common), size)
    matrix = np.vstack([np.column_stack([design, *common]) / u[:, np.newaxis], priors])
    target = np.concatenate([y / u, np.zeros(len(common))])
    lengths = np.linalg.norm(matrix, axis=0)
    left, singular, right = np.linalg.svd(matrix / lengths, full_matrices=False)
    if singular[-1] * _WORST_CONDITION < singular[0]:
        raise InputError(
            "the points lie too close together, or weigh too unequally, for this degree"
        )
    root = right.T / singular / lengths[:, np.newaxis]
    solution = root @ (left.T @ target)
    chi2 = float(np.sum((target - matrix @ solution) ** 2))
    return solution[:size], root[:size], chi2
