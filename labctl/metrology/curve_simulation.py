"""Monte Carlo through a fit, in which the indications are uncertain as well as the errors."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from labctl.errors import InputError
from labctl.metrology.arrays import Floats
from labctl.metrology.curves import Basis, Curve
from labctl.uncertainty import Model, Quantity, normal, propagate_all

MAX_SIMULATED_POINTS = 100
MAX_TRIALS = 1_000_000


class RefittedCurve:
    """A curve that is fitted anew in every trial, with the weights of the first fit."""

    def __init__(
        self,
        curve: Curve,
        indication: Floats,
        error: Floats,
        u: Floats,
        u_reference: Floats,
        u_indication: Floats,
    ) -> None:
        if indication.size > MAX_SIMULATED_POINTS:
            raise InputError(
                f"Monte Carlo through a fit takes at most {MAX_SIMULATED_POINTS} points"
            )
        self._basis = curve.basis
        self._u: list[float] = u.tolist()
        self._u_reference: list[float] = u_reference.tolist()
        self._inputs = {"reference": normal(0, 1), "zero": normal(0, curve.u_zero)}
        for j in range(indication.size):
            self._inputs[f"I{j}"] = normal(indication[j], u_indication[j])
            self._inputs[f"E{j}"] = normal(error[j], u[j])

    def u(self, readings: Sequence[float], trials: int, seed: int) -> Floats:
        """The standard deviation of the fitted error at each reading."""
        if trials > MAX_TRIALS:
            raise InputError(f"Monte Carlo through a fit takes at most {MAX_TRIALS} trials")
        models = [Model("E", "", partial(self._error, at), self._inputs) for at in readings]
        runs = (budget.monte_carlo for budget in propagate_all(models, trials=trials, seed=seed))
        return np.array([run.u for run in runs if run], dtype=float)

    def _error(self, reading: float, /, **drawn: Quantity) -> Quantity:
        terms = _terms(self._basis, reading)
        return _dot(terms, self._parameters(drawn)[: len(terms)]) + drawn["zero"]

    def _parameters(self, drawn: dict[str, Quantity]) -> list[Quantity]:
        """As `fit_curve` solves it, but in arithmetic that arrays of trials can pass through."""
        rows = [
            [
                *(term / u for term in _terms(self._basis, drawn[f"I{j}"])),
                common / u,
                (drawn[f"E{j}"] + common * drawn["reference"]) / u,
            ]
            for j, (u, common) in enumerate(zip(self._u, self._u_reference, strict=True))
        ]
        rows.append([0.0] * self._basis.size + [1.0, 0.0])
        columns = list(zip(*rows, strict=True))
        return _eliminate([[_dot(one, other) for other in columns] for one in columns[:-1]])


def _terms(basis: Basis, reading: Quantity) -> list[Quantity]:
    mapped = (reading - basis.centre) / basis.half_range
    terms = [reading if basis.through_zero else 1.0]
    while len(terms) < basis.size:
        terms.append(terms[-1] * mapped)
    return terms


def _dot(first: Sequence[Quantity], second: Sequence[Quantity]) -> Quantity:
    return sum(one * other for one, other in zip(first, second, strict=True))


def _eliminate(equations: list[list[Quantity]]) -> list[Quantity]:
    """Gauss–Jordan on the normal equations, which need no pivoting."""
    for i in range(len(equations)):
        pivot = [entry / equations[i][i] for entry in equations[i]]
        equations = [
            [entry - row[i] * other for entry, other in zip(row, pivot, strict=True)]
            for row in equations
        ]
        equations[i] = pivot
    return [row[-1] for row in equations]
