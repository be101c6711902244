"""Functions for models. Each takes a float, an array of trials or a first-order number."""

import math
from collections.abc import Callable

from labctl.uncertainty import first_order
from labctl.uncertainty.model import Quantity


def _generic(
    for_floats: Callable[..., float], in_numpy: str, in_gtc: str
) -> Callable[..., Quantity]:
    def function(*arguments: Quantity) -> Quantity:
        if all(isinstance(argument, int | float) for argument in arguments):
            return for_floats(*arguments)
        if any(map(first_order.is_uncertain, arguments)):
            return first_order.apply(in_gtc, *arguments)
        import numpy as np

        return getattr(np, in_numpy)(*arguments)

    return function


sqrt = _generic(math.sqrt, "sqrt", "sqrt")
exp = _generic(math.exp, "exp", "exp")
log = _generic(math.log, "log", "log")
log10 = _generic(math.log10, "log10", "log10")
sin = _generic(math.sin, "sin", "sin")
cos = _generic(math.cos, "cos", "cos")
tan = _generic(math.tan, "tan", "tan")
asin = _generic(math.asin, "arcsin", "asin")
acos = _generic(math.acos, "arccos", "acos")
atan = _generic(math.atan, "arctan", "atan")
atan2 = _generic(math.atan2, "arctan2", "atan2")
sinh = _generic(math.sinh, "sinh", "sinh")
cosh = _generic(math.cosh, "cosh", "cosh")
tanh = _generic(math.tanh, "tanh", "tanh")
# Python's own abs() would strip a first-order number of its uncertainty.
absolute = _generic(math.fabs, "absolute", "magnitude")


def power(base: Quantity, exponent: Quantity) -> Quantity:
    """base ** exponent, except that a root of a negative number is an error and not complex."""
    result = base**exponent
    if isinstance(getattr(result, "x", result), complex):
        raise ValueError("a negative number to a fractional power")
    return result
