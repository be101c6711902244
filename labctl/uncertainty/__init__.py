"""Uncertainty by the GUM and by Monte Carlo, for any model.

def area(d, k):
    circle = pi * d**2 / 4
    return {"circle": circle, "area": k * circle}

inputs = {"d": normal(225.7, 0.04, unit="mm"), "k": rectangular(1, 1e-4)}
budget = propagate(Model("area", "mm²", area, inputs), trials=10**6, seed=1)
statement(budget.value, budget.U, budget.unit)
"""

from labctl.uncertainty.budget import Budget, BudgetLine, Histogram, Intermediate, MonteCarlo
from labctl.uncertainty.coverage import DEFAULT_PROBABILITY, coverage_factor
from labctl.uncertainty.functions import (
    absolute,
    acos,
    asin,
    atan,
    atan2,
    cos,
    cosh,
    exp,
    log,
    log10,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from labctl.uncertainty.inputs import (
    Input,
    arcsine,
    exact,
    from_expanded,
    normal,
    readings,
    rectangular,
    triangular,
)
from labctl.uncertainty.model import Model, Quantity
from labctl.uncertainty.propagation import propagate, propagate_all
from labctl.uncertainty.rounding import decimal_places, rounded, rounded_text, statement

__all__ = [
    "DEFAULT_PROBABILITY",
    "Budget",
    "BudgetLine",
    "Histogram",
    "Input",
    "Intermediate",
    "Model",
    "MonteCarlo",
    "Quantity",
    "absolute",
    "acos",
    "arcsine",
    "asin",
    "atan",
    "atan2",
    "cos",
    "cosh",
    "coverage_factor",
    "decimal_places",
    "exact",
    "exp",
    "from_expanded",
    "log",
    "log10",
    "normal",
    "propagate",
    "propagate_all",
    "readings",
    "rectangular",
    "rounded",
    "rounded_text",
    "sin",
    "sinh",
    "sqrt",
    "statement",
    "tan",
    "tanh",
    "triangular",
]
