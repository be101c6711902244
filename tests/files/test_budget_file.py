import pytest
from pytest import approx

from labctl import calculations
from labctl.errors import InputError


@pytest.fixture
def budget_of(tmp_path):
    def evaluate(text, equation="y = x", above=""):
        path = tmp_path / "model.toml"
        path.write_text(f'{above}\nequations = ["{equation}"]\n[inputs]\n{text}', encoding="utf-8")
        return calculations.budget(path, trials=0)

    return evaluate


@pytest.mark.parametrize(
    ("entry", "u", "dof"),
    [
        ("value = 1, u = 0.2, dof = 9", 0.2, 9),
        ("value = 1, u = 0.2, dof = inf", 0.2, None),
        ("value = 1, U = 45, k = 2", 22.5, None),
        ('value = 1, distribution = "rectangular", half_width = 3', 1.732051, None),
        ('value = 1, distribution = "triangular", half_width = 3', 1.224745, None),
        ('value = 1, distribution = "arcsine", half_width = 3', 2.121320, None),
        ('value = 1, distribution = "rectangular", u = 3, dof = 50', 3, 50),
        ("readings = [0.99, 1.01, 1.02, 0.98]", 0.00912871, 3),
        ("value = 1", 0, None),
    ],
)
def test_each_form_of_input(budget_of, entry, u, dof):
    budget = budget_of(f"x = {{ {entry} }}")
    assert (budget.value, budget.u, budget.dof) == approx((1, u, dof))
    assert budget.probability == 0.9545


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("value = 1, U = 2", "inputs.x: U needs its coverage factor"),
        ("value = 1, u = 2, k = 2", "inputs.x: k cannot go with u"),
        ("value = 1, u = -2", "inputs.x: u must be zero or more"),
        ("value = 1, half_width = 2", "inputs.x: half_width needs a distribution"),
        ("value = 1, halfwidth = 2", "did you mean half_width?"),
        ('value = 1, distribution = "normal"', "give u, or U and k"),
        ('value = 1, u = 1, distribution = "t"', "needs dof"),
        ("value = 1, readings = [1, 2]", "value cannot go with readings"),
        ("readings = [1]", "at least 2 readings"),
        ("value = nan", "inputs.x.value: should be a finite number"),
        ("value = true", "inputs.x.value: should be a valid number"),
        ("value = 1,5", "decimal point"),
    ],
)
def test_a_faulty_input_is_named(budget_of, entry, message):
    with pytest.raises(InputError, match=r"model\.toml") as refusal:
        budget_of(f"x = {{ {entry} }}")
    assert message in str(refusal.value)


def test_correlations_apply(budget_of):
    inputs = "a = { value = 1, u = 1 }\nb = { value = 1, u = 1 }\n"
    pair = '[[correlations]]\nbetween = ["a", "b"]\nr = 0.875'
    assert budget_of(inputs + pair, "y = a - b").u == approx(0.5)


def test_an_input_that_no_equation_uses_is_warned_of(budget_of):
    budget = budget_of("x = { value = 1 }\ndrift = { value = 0, u = 1 }")
    assert budget.warnings == ("y does not depend on drift.",)


def test_a_probability_in_percent_is_refused(budget_of):
    with pytest.raises(InputError, match=r"write 95 % as 0\.95"):
        budget_of("x = { value = 1 }", above="probability = 95")


def test_too_many_inputs_are_refused(budget_of):
    with pytest.raises(InputError, match="at most 1000"):
        budget_of("\n".join(f"x{i} = {{ value = 1 }}" for i in range(1001)))
