"""Turns a list of equations into a model's function.

Each may use the inputs and earlier equations.
"""

import difflib
import math
from collections.abc import Collection, Mapping, Sequence

from labctl.errors import InputError
from labctl.uncertainty.equations import FUNCTIONS, NAME, Equation, parse_equation
from labctl.uncertainty.first_order import why_undefined
from labctl.uncertainty.model import Quantity

MOST_STEPS = 20_000
_CONSTANTS = {"pi": math.pi, "π": math.pi}


class EquationSystem:
    """A model's function, made of equations. The last equation gives the measurand."""

    def __init__(self, texts: Sequence[str], inputs: Collection[str]) -> None:
        for name in inputs:
            if not NAME.fullmatch(name):
                raise InputError(
                    f"no equation could use the input {name[:60]!r}: a name is made of letters, "
                    "digits and _, and starts with no digit"
                )
        self._inputs = inputs
        self._equations = _parse(texts)
        _check_names(self._equations, inputs)
        self.names = [equation.name for equation in self._equations]
        self.measurand = self.names[-1]
        last_user = {name: i for i, each in enumerate(self._equations) for name in each.symbols}
        self._last_used_by = [
            [name for name in each.symbols if last_user[name] == i]
            for i, each in enumerate(self._equations)
        ]

    def __call__(self, /, **arguments: Quantity) -> dict[str, Quantity]:
        known = _CONSTANTS | arguments
        for equation in self._equations:
            known[equation.name] = _evaluate(equation, known)
        return {name: known[name] for name in self.names}

    def measurand_alone(self, /, **arguments: Quantity) -> Quantity:
        """Lets go of each quantity after its last use, since every one is an array of trials."""
        known = _CONSTANTS | arguments
        for equation, spent in zip(self._equations, self._last_used_by, strict=True):
            known[equation.name] = _evaluate(equation, known)
            for name in spent:
                del known[name]
        return known[self.measurand]

    def unused_inputs(self) -> list[str]:
        """The inputs that the measurand does not depend on, even through another equation."""
        needed = {self.measurand}
        for equation in reversed(self._equations):
            if equation.name in needed:
                needed.update(equation.symbols)
        return [name for name in self._inputs if name not in needed]


def _evaluate(equation: Equation, known: Mapping[str, Quantity]) -> Quantity:
    try:
        return equation.evaluate(known)
    except (ArithmeticError, ValueError) as error:
        raise InputError(why_undefined(equation.name, error)) from error


def _parse(texts: Sequence[str]) -> list[Equation]:
    equations = []
    steps = 0
    for number, text in enumerate(texts, start=1):
        try:
            equations.append(parse_equation(text))
        except InputError as error:
            raise InputError(f"equation {number}: {error}") from None
        steps += len(equations[-1].steps)
        if steps > MOST_STEPS:
            raise InputError(
                f"the equations hold more than the limit of {MOST_STEPS} numbers, names and "
                "operations"
            )
    return equations


def _check_names(equations: Sequence[Equation], inputs: Collection[str]) -> None:
    defined = {equation.name for equation in equations}
    known = set(inputs)
    for number, equation in enumerate(equations, start=1):
        if equation.name in known:
            origin = "an input" if equation.name in inputs else "defined by an earlier equation"
            raise InputError(f"equation {number}: {equation.name} is already {origin}")
        for symbol in equation.symbols:
            if symbol in known:
                continue
            if symbol in defined:
                raise InputError(f"equation {number}: {symbol} is used before it is defined")
            if symbol not in _CONSTANTS:
                raise InputError(
                    f"equation {number}: unknown symbol {symbol[:60]}; {_advice(symbol, known)}"
                )
        known.add(equation.name)


def _advice(symbol: str, known: Collection[str]) -> str:
    if symbol in FUNCTIONS:
        return f"the function is written {symbol}(x)"
    names = {name[:60].casefold(): name for name in (*_CONSTANTS, *sorted(known))}
    nearest = difflib.get_close_matches(symbol[:60].casefold(), names, n=1)
    return f"did you mean {names[nearest[0]]}?" if nearest else "add it to the inputs"
