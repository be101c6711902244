"""The error of a weighing instrument at one load, with the budget of EURAMET cg-18, 7.1."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from labctl.metrology import weights
from labctl.metrology.equipment import Weight
from labctl.metrology.repeatability import Scatter
from labctl.uncertainty import Budget, Input, Model, Quantity, exact, normal, rectangular

_REFERENCE_TERMS = ("weights", "drift", "buoyancy", "convection")


@dataclass(frozen=True)
class LoadTest:
    """The data of the tests at one load; None stands for a test that was not made.

    `eccentricity` is the largest difference from the centre over the load that showed it, and
    `reversibility_g` the falling error less the rising one.
    """

    load: Sequence[Weight]
    indications_g: Sequence[float]
    interval_g: float
    scatter: Scatter | None = None
    eccentricity: float | None = None
    reversibility_g: float | None = None
    convection_k: weights.TemperatureDifference = 2

    @property
    def indication_g(self) -> float:
        return math.fsum(self.indications_g) / len(self.indications_g)


def error_model(test: LoadTest) -> Model:
    """E = I − m_ref, in grams."""
    return Model("error", "g", _error, _indication_terms(test) | _reference_terms(test))


def split_uncertainty(error: Budget) -> tuple[float, float]:
    """u of the indication, and u of the reference, which is common to all loads."""
    ours = [line.contribution for line in error.lines if line.name not in _REFERENCE_TERMS]
    common = [line.contribution for line in error.lines if line.name in _REFERENCE_TERMS]
    return math.hypot(*ours), math.hypot(*common)


def _error(**terms: Quantity) -> Quantity:
    return sum(-term if name in _REFERENCE_TERMS else term for name, term in terms.items())


def _indication_terms(test: LoadTest) -> dict[str, Input]:
    terms = {"indication": exact(test.indication_g, unit="g")}
    if test.scatter:
        u = test.scatter.s / math.sqrt(len(test.indications_g))
        terms["repeatability"] = normal(0, u, dof=test.scatter.dof, unit="g")
    terms["rounding at zero"] = _within(test.interval_g / 2)
    if test.load:
        terms["rounding at load"] = _within(test.interval_g / 2)
    if test.load and test.eccentricity is not None:
        terms["eccentricity"] = _within(abs(test.indication_g * test.eccentricity) / 2)
    if test.reversibility_g is not None:
        terms["reversibility"] = _within(abs(test.reversibility_g) / 2)
    return terms


def _reference_terms(test: LoadTest) -> dict[str, Input]:
    if not test.load:
        return {}
    convection = (weights.convection_limit_g(weight, test.convection_k) for weight in test.load)
    return {
        "weights": weights.conventional_mass(test.load),
        "drift": _within(sum(map(weights.drift_limit_g, test.load))),
        "buoyancy": _within(sum(map(weights.buoyancy_limit_g, test.load))),
        "convection": _within(sum(convection)),
    }


def _within(half_width_g: float) -> Input:
    return rectangular(0, half_width_g, unit="g")
