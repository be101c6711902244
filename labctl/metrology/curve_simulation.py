"""Monte Carlo through a fit, in which the indications are uncertain as well as the errors."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labctl.errors import InputError
from labctl.metrology.arrays import Floats
from labctl.metrology.curves import Basis, Curve
from labctl.uncertainty.sources import RandomSource, Stream

FEWEST_TRIALS = 1000
MOST_POINTS_TIMES_TRIALS = 10**8
_POINTS_PER_BLOCK = 50_000


class UncertainPoints(NamedTuple):
    indication: Floats
    error: Floats
    u: Floats
    u_reference: Floats
    u_indication: Floats


def with_simulated_covariance(
    curve: Curve, points: UncertainPoints, trials: int, seed: int
) -> Curve:
    """Fits anew in every trial, with the first fit's weights, and takes the scatter about it.

    The curve is linear in its parameters, so their covariance gives u at every reading.
    """
    count = points.indication.size
    if not FEWEST_TRIALS <= trials <= MOST_POINTS_TIMES_TRIALS // count:
        raise InputError(
            f"Monte Carlo through a fit takes at least {FEWEST_TRIALS} trials, or 0 for none, and "
            f"at most {MOST_POINTS_TIMES_TRIALS} points × trials, not {count} × {trials}"
        )
    source = RandomSource(seed)
    block = math.ceil(_POINTS_PER_BLOCK / count)
    # The triangular root of the sum of squares keeps digits that the sum itself would lose.
    root: Floats = np.zeros((0, curve.basis.size))
    for start in range(0, trials, block):
        x, y = _draw(points, source, min(block, trials - start))
        deviations = _refit(curve.basis, x, y, points) - curve.parameters
        root = _triangle(np.vstack([root, deviations]))
    return replace(curve, root=root.T / math.sqrt(trials))


def _draw(points: UncertainPoints, source: RandomSource, trials: int) -> tuple[Floats, Floats]:
    """Indications and errors, with one row for each trial."""

    def normal(name: str, columns: int) -> Floats:
        stream = Stream(name, "normal")
        return source.block([stream], trials * columns)[stream].reshape(trials, columns)

    count = points.indication.size
    x = points.indication + points.u_indication * normal("indication", count)
    y = points.error + points.u * normal("error", count)
    return x, y + points.u_reference * normal("reference", 1)


def _refit(basis: Basis, x: Floats, y: Floats, points: UncertainPoints) -> Floats:
    """Each trial's parameters. As in `fit_curve`, the reference is one more unknown, 0 ± 1."""
    size = basis.size
    system = np.zeros((len(x), points.u.size + 1, size + 2))
    system[:, :-1, :size] = basis.at(x)
    system[:, :-1, size] = points.u_reference
    system[:, :-1, -1] = y
    system[:, :-1] /= points.u[:, np.newaxis]
    system[:, -1, size] = 1
    triangle = _triangle(system)[:, : size + 1]
    solutions = np.linalg.solve(triangle[..., :-1], triangle[..., -1:])
    return np.asarray(solutions[:, :size, 0], dtype=float)


def _triangle(matrices: Floats) -> Floats:
    """The R of their QR decompositions."""
    return np.asarray(np.linalg.qr(matrices, mode="r"), dtype=float)
