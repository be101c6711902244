"""Checks a model's correlation coefficients and gathers the inputs that they join."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from labctl.errors import InputError
from labctl.uncertainty.model import Model

Array = NDArray[np.float64]

LARGEST_GROUP = 100
_ROUNDING_ERROR = 1e-10


@dataclass(frozen=True)
class Group:
    """Inputs that are correlated with each other and with no other."""

    names: tuple[str, ...]
    matrix: Array

    def pairs(self) -> list[tuple[int, int]]:
        return [(i, j) for i, j in combinations(range(len(self.names)), 2) if self.matrix[i, j]]


def correlated_groups(model: Model) -> list[Group]:
    coefficients = _coefficients(model)
    joined: list[set[str]] = []
    for pair in coefficients:
        touched = [names for names in joined if names & pair]
        joined = [names for names in joined if not names & pair] + [set(pair).union(*touched)]
    return [_group(tuple(sorted(names)), coefficients) for names in joined]


def is_possible(matrix: Array) -> bool:
    """Whether it is positive semi-definite, as every correlation matrix is."""
    return bool(np.linalg.eigvalsh(matrix)[0] >= -_ROUNDING_ERROR)


def _coefficients(model: Model) -> dict[frozenset[str], float]:
    """The coefficients that have an effect."""
    stated: dict[frozenset[str], float] = {}
    for (first, second), r in model.correlations.items():
        subject = f"the correlation between {first!r:.60} and {second!r:.60}"
        for name in (first, second):
            if name not in model.inputs:
                raise InputError(f"{subject}: {name!r:.60} is not an input")
        if first == second:
            raise InputError(f"{subject} needs two different inputs")
        if not -1 <= r <= 1:
            raise InputError(f"{subject} must lie from -1 to 1, not {r:g}")
        if stated.setdefault(frozenset((first, second)), r) != r:
            raise InputError(f"{subject} is given twice, with different values")
    return {
        pair: r for pair, r in stated.items() if r and all(model.inputs[name].u for name in pair)
    }


def _group(names: tuple[str, ...], coefficients: dict[frozenset[str], float]) -> Group:
    if len(names) > LARGEST_GROUP:
        raise InputError(
            f"correlations join {len(names)} inputs, more than the limit of {LARGEST_GROUP}"
        )
    matrix = np.array(
        [[coefficients.get(frozenset((a, b)), float(a == b)) for b in names] for a in names],
        dtype=float,
    )
    if not is_possible(matrix):
        raise InputError(
            f"the correlations between {', '.join(names)} cannot all hold: their matrix is not "
            "positive semi-definite. A pair that is left out counts as r = 0"
        )
    return Group(names, matrix)
