"""The published points are from Becerra, Peña and Ramírez (2011): errors in mg against g."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import polynomial
from pytest import approx

from labctl.errors import InputError
from labctl.metrology.curves import fit_curve
from labctl.metrology.error_curves import CalibrationPoints, fit_errors, interpolate_errors

LOADS = [0, 30, 60, 100, 150, 200]
U = [0.14, 0.17, 0.17, 0.17, 0.22, 0.23]
LINE = CalibrationPoints(LOADS, [0, 0.1, 0.3, 0.4, 0.6, 0.9], U)
BOW = CalibrationPoints(LOADS, [0, 0.1, 0.4, 1.2, 3.0, 6.5], U)
READINGS = [0, 50, 100, 150, 200]


def test_the_published_line():
    found = fit_errors(LINE, READINGS)
    assert found.curve.coefficients == approx((-5.474e-3, 4.3225e-3), rel=5e-5)
    covariance = [1.1196e-2, -8.744e-5, -8.744e-5, 1.2633e-6]
    assert np.ravel(found.curve.covariance) == approx(covariance, rel=5e-5)
    assert found.curve.chi2 == approx(0.190, abs=5e-4)
    assert [at.u for at in found.at] == approx([0.1058, 0.0749, 0.0796, 0.1157, 0.1636], abs=5e-5)
    assert found.warnings == ()


def test_the_published_line_through_zero():
    found = fit_errors(LINE, through_zero=True)
    assert found.curve.coefficients == approx((0, 4.2797e-3), rel=5e-5)
    assert np.ravel(found.curve.covariance) == approx([0, 0, 0, 7.619e-4**2], rel=2e-4)
    assert "understates u" in found.warnings[0]
    at_zero, at_top = fit_errors(LINE, [0, 200], through_zero=True, u_zero=0.14).at
    assert (at_zero.u, at_top.u) == approx((0.14, np.hypot(0.14, 200 * 7.619e-4)), rel=1e-4)


def test_the_published_parabola_passes_one_criterion_and_fails_the_other():
    found = fit_errors(BOW, READINGS, degree=2)
    curve = found.curve
    assert curve.coefficients == approx((7.583e-2, -8.438e-3, 1.9879e-4), rel=1e-4)
    assert np.diag(curve.covariance) == approx([1.6141e-2, 1.2754e-5, 3.4367e-10], rel=5e-5)
    assert (curve.chi2, curve.dof) == approx((3.237, 3), abs=5e-4)
    assert (curve.test.passes_95, curve.test.passes_cg18) == (True, False)
    assert [at.u for at in found.at] == approx([0.1270, 0.0917, 0.1152, 0.1176, 0.2114], abs=5e-5)


def test_a_line_through_the_parabola_is_rejected_but_not_replaced():
    found = fit_errors(BOW)
    assert found.curve.chi2 == approx(118.2, abs=0.05)
    assert len(found.curve.coefficients) == 2 and "does not fit" in found.warnings[0]


@given(st.integers(0, 2**32), st.integers(1, 3), st.booleans(), st.floats(0, 1))
def test_a_correlated_fit_is_that_of_cg_18_annex_c(seed, degree, through_zero, model_term):
    chance = np.random.default_rng(seed)
    x, y = np.linspace(-1, 2, 9), chance.normal(size=9)
    u, common = chance.uniform(0.1, 1, (2, 9))
    weights = np.linalg.inv(np.outer(common, common) + np.diag(u**2 + model_term**2))
    first = int(through_zero)
    design = np.vander(x, degree + 1, increasing=True)[:, first:]
    covariance = np.linalg.inv(design.T @ weights @ design)
    coefficients = covariance @ design.T @ weights @ y
    misses = design @ coefficients - y
    curve = fit_curve(
        x, y, u, degree=degree, through_zero=through_zero, u_reference=common, model_term=model_term
    )
    assert curve.coefficients[first:] == approx(coefficients)
    assert np.array(curve.covariance)[first:, first:] == approx(covariance)
    assert curve.chi2 == approx(misses @ weights @ misses)


def test_without_u_the_residuals_give_the_scale():
    coefficients, covariance = np.polyfit(LOADS, BOW.error, 2, cov=True)
    curve = fit_curve(LOADS, BOW.error, degree=2)
    assert curve.coefficients == approx(coefficients[::-1])
    assert np.array(curve.covariance) == approx(covariance[::-1, ::-1])
    assert curve.chi2 is None


@given(st.sampled_from([0, 1e3, 1e9]), st.sampled_from([1e-3, 1, 1e6]), st.integers(1, 5))
def test_badly_scaled_data_keep_their_digits_also_in_the_formulas(offset, span, degree):
    x = offset + span * np.linspace(0, 1, 12)
    y = polynomial.polyval((x - offset) / span, np.arange(1, degree + 2))
    found = fit_errors(CalibrationPoints(x, y, 1e-3), x, degree=degree)
    u = np.array([at.u for at in found.at])
    assert [at.error for at in found.at] == approx(y, abs=1e-9)
    assert found.formulas.error.at(x) == approx(y, abs=2e-5)
    assert np.abs(found.formulas.u.at(x) / u - 1).max() <= found.formulas.stray + 0.002


def test_the_formulas_as_printed_give_the_curve_and_say_how_far_u_strays():
    found = fit_errors(BOW, np.linspace(0, 200, 201), degree=2)
    readings, errors, u, _ = np.transpose(found.at)

    def as_printed(formula):
        signs = {"−": "-", "·": "*", "²": "**2", "³": "**3", "⁴": "**4"}
        return eval(str(formula).translate(str.maketrans(signs)), {"R": readings})

    assert np.abs((as_printed(found.formulas.error) - errors) / u).max() <= 0.01
    assert np.abs(as_printed(found.formulas.u) / u - 1).max() == approx(found.formulas.stray)
    assert found.formulas.stray < 0.06


@pytest.mark.parametrize("options", [{"degree": 2}, {"through_zero": True, "u_zero": 0.14}])
def test_monte_carlo_with_exact_indications_agrees_with_the_covariance(options):
    points = BOW._replace(u_reference=np.array(LOADS) / 1000)
    direct, simulated = (
        fit_errors(points, READINGS, model_term=0.1, trials=trials, **options)
        for trials in (0, 20_000)
    )
    assert [at.u for at in simulated.at] == approx([at.u for at in direct.at], rel=0.02)
    assert simulated.curve.coefficients == direct.curve.coefficients


def test_an_uncertain_indication_adds_its_u_times_the_slope():
    x = np.linspace(0, 100, 6)
    found = fit_errors(CalibrationPoints(x, 2 * x, 0.3, u_indication=0.2), [50])
    assert found.trials == 100_000
    assert found.at[0].u == approx(np.hypot(0.3, 2 * 0.2) / np.sqrt(6), rel=0.01)


def test_interpolation_is_linear_in_the_error_and_in_u_in_any_order():
    backwards = CalibrationPoints(*(column[::-1] for column in LINE[:3]))
    assert interpolate_errors(backwards, [125]).at[0] == approx((125, 0.5, 0.195, False))


@pytest.mark.parametrize("evaluate", [fit_errors, interpolate_errors])
def test_extrapolation_is_marked_and_warned_of(evaluate):
    found = evaluate(LINE, [-1, 200, 250])
    assert [at.extrapolated for at in found.at] == [True, False, True]
    assert found.at[2].u > found.at[1].u
    assert "250 lies outside the calibrated range" in found.warnings[-1]


@pytest.mark.parametrize(
    ("points", "options", "message"),
    [
        (LINE, {"degree": 6}, "needs 7 different indications"),
        (LINE, {"degree": 11}, "from 0 to 10"),
        (LINE, {"u_zero": 0.1}, "only a curve through zero"),
        (LINE, {"trials": 10**8}, "at most 100000000 points × trials"),
        (LINE, {"at": [float("nan")]}, "must be finite"),
        (LINE._replace(u=0), {}, "u above zero"),
        (LINE._replace(u=None), {"degree": 5}, "no residuals"),
        (LINE._replace(u=None), {"trials": 1000}, "needs the points' u"),
    ],
)
def test_what_cannot_be_fitted_is_refused(points, options, message):
    with pytest.raises(InputError, match=message):
        fit_errors(points, **options)
