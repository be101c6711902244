"""Fits the depth of a tip against intensity: the correction curve, and the time lost at a tip."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from labctl.metrology import Curve, fit_curve
from labctl.results import Correction
from labctl.uncertainty import coverage_factor
from procedures.intensity.tipping.findings import Finding

_MODEL_TERM_GROWTH = 1.05


class Stated(NamedTuple):
    value: float
    U: float


@dataclass(frozen=True)
class DepthCurve:
    """A fitted curve of the depth of a tip against intensity.

    `model_term` is what had to be added to each point's u for the fit to pass its χ² test.
    """

    curve: Curve
    model_term: float
    k: float

    @classmethod
    def fit(cls, found: Sequence[Finding], mm_h: Sequence[float], degrees: range) -> "DepthCurve":
        """Fit with the first of the `degrees` that passes the χ² test."""
        own, common = zip(*(each.u_depth_mm for each in found), strict=True)
        depths = [each.series.depth_mm for each in found]

        def fitted(degree: int, term: float) -> Curve:
            return fit_curve(mm_h, depths, own, degree=degree, u_reference=common, model_term=term)

        degree = next((each for each in degrees if _passes(fitted(each, 0.0))), degrees[-1])
        term = 0.0
        while not _passes(curve := fitted(degree, term)):
            term = max(_MODEL_TERM_GROWTH * term, min(own) / 10)
        dofs = [each.amount.dof for each in found if each.amount.dof]
        return cls(curve, term, coverage_factor(min(dofs, default=None)))

    def coefficient(self, power: int, factor: float = 1.0) -> Stated:
        u = self.curve.covariance[power][power] ** 0.5
        return Stated(factor * self.curve.coefficients[power], factor * self.k * u)


@dataclass(frozen=True)
class Curves:
    """The depth of a tip, fitted against the indicated and against the true intensity.

    A tip holds its bucket's volume plus what flows in while it swings, so its depth is linear in
    the true intensity. A logger knows only the `indicated` one.
    """

    found: Sequence[Finding]
    indicated: DepthCurve
    true: DepthCurve | None

    @classmethod
    def of(cls, found: Sequence[Finding], asked_degree: int | None) -> "Curves":
        most = len(found) - 1
        degrees = range(min(asked_degree or 1, most), min(asked_degree or 2, most) + 1)
        indicated = DepthCurve.fit(found, [each.gauge_mm_h for each in found], degrees)
        true_mm_h = [each.series.reference_mm_h for each in found]
        return cls(
            found, indicated, DepthCurve.fit(found, true_mm_h, range(1, 2)) if most else None
        )

    @property
    def lost_s(self) -> Stated | None:
        return self.true.coefficient(1, 3600) if self.true else None

    @property
    def static_mm(self) -> Stated | None:
        return self.true.coefficient(0) if self.true else None

    @property
    def correction(self) -> Correction:
        curve, readings = self.indicated.curve, [each.gauge_mm_h for each in self.found]
        # `correct` expands by 2, so the few degrees of freedom are allowed for here.
        growth = (self.indicated.k / 2) ** 2
        return Correction(
            kind="tips",
            coefficients=curve.coefficients,
            covariance=tuple(tuple(growth * each for each in row) for row in curve.covariance),
            low=min(readings),
            high=max(readings),
            resolution=self.found[0].mm_per_tip,
        )


def _passes(curve: Curve) -> bool:
    return curve.test is None or curve.test.passes_95
