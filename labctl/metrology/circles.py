"""Fits a circle to points by least squares."""

import math
from dataclasses import dataclass

import numpy as np

from labctl.errors import InputError
from labctl.metrology.arrays import SMALLEST, Floats

_ON_A_LINE = "the points lie on a line, or too nearly so to give a circle"
_SHORTEST_ARC_DEG = 1.0


@dataclass(frozen=True, eq=False)
class Circle:
    """A circle in space, with each point's angle on it and its radial deviation from it.

    `u_diameter` follows from the deviations, and is None for three points, which leave none.
    """

    centre: Floats
    normal: Floats
    diameter: float
    u_diameter: float | None
    angles_deg: Floats
    deviations: Floats

    @property
    def dof(self) -> int:
        return self.deviations.size - 3

    @property
    def roundness(self) -> float:
        """The largest radius less the smallest."""
        return float(np.ptp(self.deviations))

    @property
    def arc_deg(self) -> float:
        """The full turn less the widest gap between points."""
        angles = np.sort(self.angles_deg)
        return 360 - float(np.diff(angles, append=angles[0] + 360).max())

    @property
    def tilt_deg(self) -> float:
        return math.degrees(math.acos(min(1.0, abs(self.normal[2]))))


def fit_circle(points: Floats) -> Circle:
    """Fit rows of x, y, z: first their least-squares plane, then the circle in that plane."""
    if len(points) < 3:
        raise InputError(f"a circle needs at least 3 points, not {len(points)}")
    middle = points.mean(axis=0)
    _, spread, directions = np.linalg.svd(points - middle, full_matrices=False)
    if spread[1] <= 1e-9 * spread[0] + SMALLEST:
        raise InputError(_ON_A_LINE)
    normal = directions[2] if directions[2, 2] >= 0 else -directions[2]
    axes = _axes_in_plane(normal)
    size = spread[0] / math.sqrt(len(points))
    flat = (points - middle) @ axes.T / size

    centre, radius, jacobian = _fit_in_plane(flat)
    offsets = flat - centre
    deviations = (np.hypot(*offsets.T) - radius) * size
    circle = Circle(
        centre=middle + size * centre @ axes,
        normal=normal,
        diameter=2 * radius * size,
        u_diameter=_u_diameter(jacobian, deviations),
        angles_deg=np.degrees(np.arctan2(offsets[:, 1], offsets[:, 0])) % 360,
        deviations=deviations,
    )
    # Scatter about a line also yields some circle, but not one that fits much better.
    if circle.arc_deg < _SHORTEST_ARC_DEG or np.linalg.norm(deviations) > spread[1] / 2:
        raise InputError(f"{_ON_A_LINE}, or one of them lies far off")
    return circle


def _axes_in_plane(normal: Floats) -> Floats:
    """Axes that follow the machine's x and y, so that angles agree between series."""
    guide = np.eye(3)[0 if abs(normal[0]) < 0.9 else 1]
    first = guide - (guide @ normal) * normal
    first /= np.linalg.norm(first)
    return np.array([first, np.cross(normal, first)])


def _fit_in_plane(points: Floats) -> tuple[Floats, float, Floats]:
    """The centre, the radius and the Jacobian. The algebraic fit is biased, and only starts it."""
    from scipy.optimize import least_squares

    def distances(circle: Floats) -> Floats:
        return np.asarray(np.hypot(*(points - circle[:2]).T) - circle[2])

    def jacobian(circle: Floats) -> Floats:
        offsets = circle[:2] - points
        lengths = np.maximum(np.hypot(*offsets.T), SMALLEST)
        return np.column_stack([offsets / lengths[:, np.newaxis], -np.ones(len(points))])

    design = np.column_stack([2 * points, np.ones(len(points))])
    x, y, constant = np.linalg.lstsq(design, np.sum(points**2, axis=1))[0]
    start = np.array([x, y, math.sqrt(constant + x**2 + y**2)])
    found = least_squares(distances, start, jacobian, method="lm", xtol=1e-14, ftol=1e-14).x
    # The sum of squares is too flat at its minimum to steer the last digits; the gradient is not.
    for _ in range(3):
        found -= np.linalg.lstsq(jacobian(found), distances(found))[0]
    return found[:2], float(found[2]), jacobian(found)


def _u_diameter(jacobian: Floats, deviations: Floats) -> float | None:
    dof = deviations.size - 3
    if not dof:
        return None
    s = np.linalg.norm(deviations) / math.sqrt(dof)
    return float(2 * s * np.linalg.norm(np.linalg.pinv(jacobian)[2]))
