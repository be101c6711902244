import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labctl.errors import InputError
from labctl.uncertainty import Model, normal, propagate
from labctl.uncertainty.system import EquationSystem

VALUES = {"a": 1.5, "b": 0.25}


def value_of(*equations):
    system = EquationSystem(equations, VALUES)
    assert system.measurand_alone(**VALUES) == system(**VALUES)[system.measurand]
    return system.measurand_alone(**VALUES)


expressions = st.recursive(
    st.sampled_from(["a", "b", "2.", "0.5", "1e-1"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", " - ", "*", "/", "**"]), inner).map("".join),
        st.builds(str.format, st.sampled_from(["({})", "-{}", "sin({})", "atan2({}, b)"]), inner),
    ),
    max_leaves=8,
)


@given(expressions)
def test_precedence_is_that_of_python(expression):
    try:
        expected = float(eval(expression, vars(math) | VALUES))
    except (ArithmeticError, TypeError):
        with suppress(InputError):
            value_of(f"y = {expression}")
    else:
        assert value_of(f"y = {expression}") == approx(expected)


tokens = st.sampled_from([*"ab01.e+-*/^(),=² _[]'", "**", "sqrt(", "log(", "abs(", "1e308", "pi"])


@given(st.one_of(expressions, st.lists(tokens, max_size=12).map("".join), st.text(max_size=20)))
def test_any_text_gives_a_finite_budget_or_a_refusal(text):
    inputs = {"a": normal(0, 1), "b": normal(-1, 0.1)}
    with suppress(InputError):
        model = Model("y", "", EquationSystem([f"y = {text}"], inputs), inputs)
        budget = propagate(model, trials=300)
        assert math.isfinite(budget.value + budget.U + budget.monte_carlo.high)


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (["y = −a² × 2 · b^2"], -0.28125),
        (["ρ = a + b", "lambda = π * ρ", "y = lambda / pi + ρ"], 3.5),
        (["y = ln(exp(a)) + log(exp(b)) + log10(100)"], 3.75),
        (["y = 1/2"], 0.5),
    ],
)
def test_equations_as_people_write_them(equations, expected):
    assert value_of(*equations) == approx(expected)


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        (["x = a", "y = A + x"], "equation 2: unknown symbol A; did you mean a?"),
        (["y = z", "z = a"], "z is used before it is defined"),
        (["a = b"], "a is already an input"),
        (["y = 2a"], "expected an operator at character 6"),
        (["y = 1,5 * a"], "decimal point"),
        (["y = (a"], "not the end"),
        (["a + b"], "must start with a name"),
        (["y = a / (b - b)"], "divides by zero"),
        (["y = (-a)**b"], "outside its domain"),
        (["y = 9**9**9**9"], "too large"),
        (["y = print(a)"], "unknown function print"),
        (["y = a.real"], "expected an operator"),
        (["y = a if b else a"], "expected an operator"),
        (["y = " + "(" * 4000 + "a" + ")" * 4000], "limit of 50 levels"),
        (["y = " + "-" * 4000 + "a"], "limit of 50 levels"),
        (["y = a" + "**a" * 3000], "limit of 50 levels"),
        (["y = a" + "+a" * 6000], "limit of 10000 characters"),
        ([f"y{i} = a" + "+a" * 4000 for i in range(1000)], "limit of 20000"),
    ],
)
def test_a_faulty_equation_is_named(equations, message):
    with pytest.raises(InputError) as refusal:
        value_of(*equations)
    assert message in str(refusal.value)
