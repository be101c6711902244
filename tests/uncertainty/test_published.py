"""Worked examples of the GUM, of JCGM 101 and of Simões et al., Acta IMEKO 13(1), 2024."""

import math
from pathlib import Path

import pytest
from pytest import approx

from labctl import calculations
from labctl.uncertainty import Model, normal, propagate, rectangular, statement

RAINFALL = Path(__file__).parents[2] / "benchmarks" / "speed" / "rainfall.toml"
UNIT_NORMAL, UNIT_RECTANGLE = normal(0, 1), rectangular(0, math.sqrt(3))


def sum_of(*inputs):
    named = {f"x{i}": given for i, given in enumerate(inputs)}
    return Model("y", "", lambda **terms: sum(terms.values()), named)


def test_rainfall_at_5_kg_by_the_gum():
    budget = calculations.budget(RAINFALL, trials=0)
    air, buoyancy = budget.intermediates
    assert (air.value, air.u) == approx((1.195769, 0.011940), abs=5e-7)
    assert buoyancy.value == approx(1.0010466, abs=5e-8)
    assert buoyancy.u == approx(1.056e-5, abs=5e-9)
    assert (budget.value, budget.u) == approx((125.07775, 0.07570), abs=5e-6)
    parts = {line.name: line.contribution for line in budget.lines}
    assert [parts["rho_w"], parts["d"], parts["m"]] == approx([0.06261, 0.041, 0.01126], abs=5e-6)


@pytest.mark.parametrize("seed", range(3))
def test_rainfall_at_5_kg_by_monte_carlo(seed):
    trials = calculations.budget(RAINFALL, trials=10**6, seed=seed).monte_carlo
    assert (trials.high - trials.low) / 2 == approx(0.1484, abs=5e-4)
    assert trials.skewness == approx(0.003, abs=0.010)
    assert trials.kurtosis == approx(3.000, abs=0.020)
    assert (trials.validated, trials.digits, trials.tolerance) == (True, 1, 0.005)


def test_rainfall_at_5_kg_by_sobol_points_needs_few_trials():
    trials = calculations.budget(RAINFALL, sampler="sobol").monte_carlo
    assert (trials.high - trials.low) / 2 == approx(0.1484, abs=2e-4)
    assert trials.validated and trials.trials < 200_000


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(
    ("inputs", "u", "gum", "monte_carlo", "tolerance", "verdicts"),
    [
        ([UNIT_NORMAL] * 4, 2.00, 3.92, 3.92, 0.05, {True}),
        # The ends differ by 0.04, so near δ that the supplement's own two runs disagree.
        ([UNIT_RECTANGLE] * 4, 2.00, 3.92, 3.8794, 0.05, {True, False}),
        ([UNIT_RECTANGLE] * 3 + [rectangular(0, 10 * 3**0.5)], 10.15, 19.89, 17.0, 0.5, {False}),
    ],
)
def test_jcgm_101_example_9_2(inputs, u, gum, monte_carlo, tolerance, verdicts, sampler):
    budget = propagate(sum_of(*inputs), probability=0.95, sampler=sampler)
    trials = budget.monte_carlo
    assert (budget.u, budget.U) == approx((u, gum), abs=0.005)
    assert (trials.u, -trials.low, trials.high) == approx(
        (u, monte_carlo, monte_carlo), abs=tolerance / 3
    )
    assert trials.tolerance == tolerance
    assert trials.validated in verdicts


def test_jcgm_101_example_9_3():
    def deviation(m_r, dm_r, rho_a, rho_w, rho_r):
        return (m_r + dm_r) * (1 + (rho_a - 1.2) * (1 / rho_w - 1 / rho_r)) - 100_000

    inputs = {
        "m_r": normal(100_000, 0.050),
        "dm_r": normal(1.234, 0.020),
        "rho_a": rectangular(1.2, 0.1),
        "rho_w": rectangular(8000, 1000),
        "rho_r": rectangular(8000, 50),
    }
    budget = propagate(Model("dm", "mg", deviation, inputs), probability=0.95, trials=10**6)
    trials = budget.monte_carlo
    assert (budget.value, budget.u) == approx((1.2340, 0.0539), abs=5e-5)
    assert (budget.value - budget.U, budget.value + budget.U) == approx((1.1285, 1.3395), abs=1e-4)
    assert (trials.value, trials.u) == approx((1.2340, 0.0755), abs=3e-4)
    assert (trials.shortest_low, trials.shortest_high) == approx((1.085, 1.384), abs=0.003)
    assert (trials.validated, trials.tolerance) == (False, 0.005)


def test_gum_example_h_1():
    def length(l_s, d1, d2, d3, alpha, theta, d_alpha, d_theta):
        d = d1 + d2 + d3
        return {"d": d, "l": l_s + d - l_s * (d_alpha * theta + alpha * d_theta)}

    inputs = {
        "l_s": normal(50_000_623, 25, dof=18),
        "d1": normal(215, 5.8, dof=24),
        "d2": normal(0, 3.9, dof=5),
        "d3": normal(0, 6.7, dof=8),
        "alpha": normal(11.5e-6, 1.2e-6),
        "theta": normal(-0.1, 0.41),
        "d_alpha": normal(0, 0.58e-6, dof=50),
        "d_theta": normal(0, 0.029, dof=2),
    }
    budget = propagate(Model("l", "nm", length, inputs), probability=0.99, trials=0)
    contributions = [line.contribution for line in budget.lines]
    assert contributions == approx([25, 5.8, 3.9, 6.7, 0, 0, 2.9, 16.6], abs=0.08)
    assert budget.intermediates[0].u == approx(9.7, abs=0.05)
    assert budget.u == approx(31.7, abs=0.05)
    assert budget.dof == approx(16.7, abs=0.1)
    assert budget.k == approx(2.92, abs=0.005)
    assert statement(budget.value, budget.U, "nm") == "50000838 ± 93 nm"
