import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labctl import uncertainty
from labctl.errors import InputError
from labctl.uncertainty import Model, coverage_factor, exact, normal, propagate, readings, statement
from labctl.uncertainty.rounding import numerical_tolerance


def gum(function, correlations=None, **inputs):
    return propagate(Model("y", "", function, inputs, correlations or {}), trials=0)


@given(st.integers(0, 2**32), st.integers(1, 6))
def test_a_linear_model_follows_the_matrix_law_and_its_shares_add_up(seed, count):
    chance = np.random.default_rng(seed)
    slopes, u = chance.normal(size=count), chance.uniform(0.1, 3, count)
    matrix = np.atleast_2d(np.corrcoef(chance.normal(size=(count, count + 3))))
    names = [f"x{i}" for i in range(count)]
    budget = gum(
        lambda **x: sum(float(c) * x[name] for c, name in zip(slopes, names, strict=True)),
        {(names[i], names[j]): matrix[i, j] for i in range(count) for j in range(i)},
        **{name: normal(1, each) for name, each in zip(names, u, strict=True)},
    )
    assert budget.u == approx(math.sqrt((slopes * u) @ matrix @ (slopes * u)))
    assert sum(line.share for line in budget.lines) == approx(1)


@given(st.lists(st.tuples(st.floats(0.01, 100), st.integers(1, 200)), min_size=1, max_size=6))
def test_effective_degrees_of_freedom_are_welch_satterthwaite(parts):
    inputs = {f"x{i}": normal(0, u, dof=dof) for i, (u, dof) in enumerate(parts)}
    budget = gum(lambda **x: sum(x.values()), **inputs)
    assert budget.dof == approx(budget.u**4 / sum(u**4 / dof for u, dof in parts))


FUNCTIONS = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh absolute"


@pytest.mark.parametrize("name", FUNCTIONS.split())
def test_each_function_has_its_value_and_slope_for_every_kind_of_number(name):
    function, plain = getattr(uncertainty, name), getattr(math, name, abs)
    budget = gum(lambda x: 1 * function(x), x=normal(0.4, 0.01))
    assert [budget.value, function(0.4), function(np.array([0.4]))[0]] == approx([plain(0.4)] * 3)
    assert budget.lines[0].sensitivity == approx((plain(0.400001) - plain(0.399999)) / 2e-6)


def test_an_input_used_twice_is_one_quantity():
    assert gum(lambda x: x + x, x=normal(1, 0.1)).u == approx(0.2)
    assert gum(lambda x: x / x, x=normal(1, 0.1)).u == 0


def test_an_exact_input_shows_its_sensitivity_and_adds_nothing():
    budget = gum(lambda a, x: a * x, a=exact(3), x=normal(5, 0.1))
    assert [line.sensitivity for line in budget.lines] == approx([5, 3])
    assert [line.share for line in budget.lines] == approx([0, 1])


def test_readings_are_type_a_classical_or_bayesian():
    values = [0.99, 1.01, 1.02, 0.98, 1.00]
    classical, bayesian = readings(values), readings(values, bayesian=True)
    assert (classical.value, classical.u, classical.dof) == approx((1, 0.00707107, 4))
    assert bayesian.u == approx(0.01)
    assert gum(lambda x: x, x=bayesian).dof is None


@pytest.mark.parametrize(
    ("dof", "k"), [(2, 4.53), (3.9, 3.31), (4, 2.87), (10, 2.28), (50, 2.05), (None, 2.00)]
)
def test_coverage_factors_are_those_of_the_gums_table(dof, k):
    assert coverage_factor(dof) == approx(k, abs=0.005)


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.9}, "a, b, c cannot all hold"),
        ({("a", "b"): 1.1}, "from -1 to 1"),
        ({("a", "z"): 0.1}, "'z' is not an input"),
        ({("a", "a"): 0.1}, "two different inputs"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "given twice"),
    ],
)
def test_correlations_that_cannot_be_are_named(correlations, message):
    with pytest.raises(InputError, match=message):
        gum(lambda a, b, c: a + b + c, correlations, **dict.fromkeys("abc", normal(0, 1)))


@pytest.mark.parametrize(
    ("value", "U", "text"),
    [
        (125.07775, 0.1514, "125.08 ± 0.15"),
        (1.2345, 0.0996, "1.23 ± 0.10"),
        (-0.001, 0.145, "0.00 ± 0.15"),
        (12345, 678, "12350 ± 680"),
        (8, 0, "8 ± 0"),
    ],
)
def test_a_statement_has_two_digits_of_U(value, U, text):
    assert statement(value, U) == text


@given(st.floats(-1e9, 1e9), st.floats(1e-6, 1e6))
def test_rounding_moves_neither_figure_by_more_than_a_twentieth_of_U(value, U):
    stated = tuple(map(float, statement(value, U).split(" ± ")))
    assert stated == approx((value, U), abs=0.0501 * U + 1e-15 * abs(value))


@pytest.mark.parametrize(
    ("u", "digits", "delta"), [(35e-5, 2, 5e-6), (35e-5, 1, 5e-5), (2, 1, 0.5)]
)
def test_numerical_tolerances_of_jcgm_101(u, digits, delta):
    assert numerical_tolerance(u, digits) == delta
