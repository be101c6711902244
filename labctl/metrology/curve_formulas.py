"""Makes the formulas E(R) and u(R) for the user of an error curve (Becerra and others, 2011)."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from labctl.metrology.arrays import SMALLEST, Floats
from labctl.metrology.curves import Curve, fit_curve

_HIGHEST_U_DEGREE = 4
_STRAY_AIMED_AT = 0.05
_ROUNDING_ALLOWED = 0.01  # of u
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Formula:
    """A polynomial in (R − origin), from the constant up, with its coefficients as printed."""

    coefficients: tuple[float, ...]
    origin: float = 0.0

    def at(self, readings: ArrayLike) -> Floats:
        shifted = np.asarray(readings, dtype=float) - self.origin
        return np.asarray(polynomial.polyval(shifted, self.coefficients))

    def __str__(self) -> str:
        variable = f"(R {_signed(-self.origin)})" if self.origin else "R"
        terms = [
            f"{_signed(coefficient)}{_power(variable, power)}"
            for power, coefficient in enumerate(self.coefficients)
            if coefficient
        ]
        text = " ".join(terms) or "0"
        return f"−{text[2:]}" if text[0] == "−" else text.removeprefix("+ ")


def error_formula(curve: Curve) -> Formula:
    """E(R), with enough digits that their rounding stays under 1 % of the curve's u."""
    readings = np.linspace(curve.basis.low, curve.basis.high, 101)
    return _shortest(curve, readings, _ROUNDING_ALLOWED * curve.u(readings))


def uncertainty_formula(readings: Floats, u: Floats) -> tuple[Formula, float]:
    """u(R) fitted to these values, and the largest fraction by which it strays from them.

    It has the lowest degree that strays by at most 5 %, or else the best of the degrees up to 4.
    """
    uncertain = u > max(1e-9 * u.max(), SMALLEST)
    if not uncertain.any():
        return Formula((0.0,)), 0.0
    through_zero = bool(np.any(~uncertain & (readings == 0)))
    readings, u = readings[uncertain], u[uncertain]
    highest = min(_HIGHEST_U_DEGREE, np.unique(readings).size - 1 + through_zero)
    tried = []
    for degree in range(through_zero, highest + 1):
        curve = fit_curve(readings, u, u, degree=degree, through_zero=through_zero)
        formula = _shortest(curve, readings, _ROUNDING_ALLOWED * u / 10)
        tried.append((formula, float(np.max(np.abs(formula.at(readings) / u - 1)))))
        if tried[-1][1] <= _STRAY_AIMED_AT:
            break
    return min(tried, key=lambda pair: pair[1])


def _shortest(curve: Curve, readings: Floats, allowed: Floats) -> Formula:
    origin = _origin(curve)
    exact = curve.about(origin).coefficients
    floor = 1e-12 * np.max(np.abs(curve.value(readings)))
    for digits in range(3, 18):
        formula = Formula(tuple(float(f"{each:.{digits}g}") for each in exact), origin)
        if np.all(np.abs(formula.at(readings) - curve.value(readings)) <= allowed + floor):
            break
    return formula


def _origin(curve: Curve) -> float:
    """Zero, unless the range lies so far from it that the terms would all but cancel."""
    basis = curve.basis
    if abs(basis.centre) <= 10 * basis.half_range:
        return 0.0
    return round(basis.centre, -int(np.floor(np.log10(basis.half_range))))


def _signed(number: float) -> str:
    return f"{'−' if number < 0 else '+'} {repr(abs(number)).removesuffix('.0')}"


def _power(variable: str, power: int) -> str:
    exponent = str(power).translate(_SUPERSCRIPTS) if power > 1 else ""
    return f"·{variable}{exponent}" if power else ""
