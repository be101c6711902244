"""Fits a line to the errors over the whole range, and derives the rainfall and formulas for U."""

import math

import numpy as np

from labctl.metrology import Curve, fit_curve, fit_envelope, split_uncertainty
from labctl.results import Correction
from labctl.uncertainty import Model, coverage_factor, exact, normal, propagate, rectangular
from procedures.static.editions import rules_of
from procedures.static.findings import Findings

_MODEL_TERM_GROWTH = 1.05


class Regression:
    """The weighted line of cg-18, Annex C. A single load gives a line through zero."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        loads = findings.loads
        self.indications_g = [load.test.indication_g for load in loads]
        self.readings_mm = [load.reading_mm for load in loads]
        self.model_term_g = 0.0
        self.line = self._fit()
        self.plain_test = self.line.test
        while self.line.test and not self.line.test.passes_cg18:
            self.model_term_g = max(
                self.model_term_g * _MODEL_TERM_GROWTH, findings.interval_g / 20
            )
            self.line = self._fit()
        self._dof = sum(own.dof for own in findings.repeatability.own.values()) or math.inf
        self.k = coverage_factor(self._dof)
        self.U_error = fit_envelope(self.indications_g, [load.error.U for load in loads])
        # The larger of GUM and Monte Carlo, so that the formula covers whichever is stated.
        widest = [max(load.rain.U, load.stated_U_rain_mm) for load in loads]
        self.U_rain = fit_envelope(self.readings_mm, widest)
        self.correction = self._correction()

    @property
    def slope(self) -> float:
        return self.line.coefficients[1]

    @property
    def U_slope(self) -> float:
        return self.k * math.sqrt(self.line.covariance[1][1])

    @property
    def U_intercept_g(self) -> float:
        return self.k * math.sqrt(self.line.covariance[0][0])

    @property
    def coefficient(self) -> float:
        """The correction coefficient: millimetres of rain for each millimetre read."""
        return self.correction.coefficients[1]

    @property
    def k_coefficient(self) -> float:
        """Only the line's part of the variance rests on few readings (Welch–Satterthwaite)."""
        of_line = self.line.covariance[1][1] * (self.coefficient / (1 - self.slope)) ** 2
        variance, findings = self.correction.covariance[1][1], self._findings
        if not rules_of(findings.setup).lowers_k or findings.plan.rim:
            return coverage_factor(self._dof * (variance / of_line) ** 2)
        # An unmeasured rim is a rectangular term, which may rule. Depth goes with its square.
        rim = findings.scale.rim_diameter
        u_rim = 2 * self.coefficient * rim.u / rim.value
        terms = {
            "rim": rectangular(0, math.sqrt(3) * u_rim),
            "line": normal(0, math.sqrt(of_line), dof=self._dof),
            "densities": normal(0, math.sqrt(max(0.0, variance - of_line - u_rim**2))),
        }
        model = Model("coefficient", "", lambda **each: sum(each.values()), terms)
        return propagate(model, trials=0, dominant_terms=True).k

    @property
    def U_coefficient(self) -> float:
        return self.k_coefficient * math.sqrt(self.correction.covariance[1][1])

    @property
    def largest_residual_g(self) -> float:
        return float(np.max(np.abs(self.line.residuals)))

    def _fit(self) -> Curve:
        loads = self._findings.loads
        own, common = zip(*(split_uncertainty(load.error) for load in loads), strict=True)
        alone = len(loads) == 1
        return fit_curve(
            self.indications_g,
            [load.error.value for load in loads],
            own,
            u_reference=common,
            model_term=self.model_term_g,
            through_zero=alone,
            u_zero=own[0] if alone else 0.0,
        )

    def _correction(self) -> Correction:
        """Rain is (I − E(I)) times one factor, whose rim and densities are common to all points."""
        findings = self._findings
        mm_per_g = propagate(findings.scale.model(exact(1.0)), trials=0)
        intercept_g, slope = self.line.coefficients
        to_mm = mm_per_g.value * np.array([1.0, findings.g_per_mm])
        coefficients = to_mm * [-intercept_g, 1 - slope]
        covariance = np.outer(to_mm, to_mm) * self.line.covariance
        covariance += np.outer(coefficients, coefficients) * (mm_per_g.u / mm_per_g.value) ** 2
        covariance[0, 0] += (mm_per_g.value * self.model_term_g) ** 2
        return Correction(
            kind="amount",
            coefficients=coefficients.tolist(),
            covariance=covariance.tolist(),
            low=findings.tare_mm,
            high=findings.tare_mm + max(self.readings_mm),
            resolution=findings.setup.gauge.resolution_mm,
            origin=findings.tare_mm,
        )
