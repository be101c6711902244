"""Parses users' equations into steps of arithmetic. No text is ever run as code."""

import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from labctl.errors import InputError
from labctl.uncertainty import functions
from labctl.uncertainty.model import Quantity

LONGEST_EQUATION = 10_000
DEEPEST_NESTING = 50


class Operation(NamedTuple):
    apply: Callable[..., Quantity]
    operands: int


# In postfix order: a number, the name of a quantity, or what to do with the last results.
Step = float | str | Operation

FUNCTIONS = {
    "sqrt": Operation(functions.sqrt, 1),
    "exp": Operation(functions.exp, 1),
    "ln": Operation(functions.log, 1),
    "log": Operation(functions.log, 1),
    "log10": Operation(functions.log10, 1),
    "sin": Operation(functions.sin, 1),
    "cos": Operation(functions.cos, 1),
    "tan": Operation(functions.tan, 1),
    "asin": Operation(functions.asin, 1),
    "acos": Operation(functions.acos, 1),
    "atan": Operation(functions.atan, 1),
    "atan2": Operation(functions.atan2, 2),
    "sinh": Operation(functions.sinh, 1),
    "cosh": Operation(functions.cosh, 1),
    "tanh": Operation(functions.tanh, 1),
    "abs": Operation(functions.absolute, 1),
}
_OPERATORS = {
    "+": Operation(operator.add, 2),
    "-": Operation(operator.sub, 2),
    "*": Operation(operator.mul, 2),
    "/": Operation(operator.truediv, 2),
    "**": Operation(functions.power, 2),
}
_NEGATE = Operation(operator.neg, 1)

NAME = re.compile(r"[^\W\d²³][^\W²³]*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_SPELLINGS = {"−": "-", "–": "-", "×": "*", "·": "*", "^": "**", "²": "** 2", "³": "** 3"}
_END = ""


@dataclass(frozen=True)
class Equation:
    name: str
    steps: tuple[Step, ...]

    @property
    def symbols(self) -> list[str]:
        return list(dict.fromkeys(step for step in self.steps if isinstance(step, str)))

    def evaluate(self, known: Mapping[str, Quantity]) -> Quantity:
        stack: list[Quantity] = []
        for step in self.steps:
            if isinstance(step, Operation):
                stack[-step.operands :] = [step.apply(*stack[-step.operands :])]
            else:
                stack.append(known[step] if isinstance(step, str) else step)
        return stack[0]


def parse_equation(text: str) -> Equation:
    """Reads `name = expression`."""
    if len(text) > LONGEST_EQUATION:
        raise InputError(f"it is longer than the limit of {LONGEST_EQUATION} characters")
    return _Parser(text).equation()


class _Token(NamedTuple):
    text: str
    column: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        for part in _SPELLINGS.get(match[0], match[0]).split():
            yield _Token(part, match.start() + 1)
    yield _Token(_END, len(text) + 1)


class _Parser:
    """Parses one equation.

    Recursive descent with Python's precedence: −x**2 is −(x²), and a**b**c is a**(b**c).
    """

    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self._next = next(self._tokens)
        self._steps: list[Step] = []
        self._depth = 0

    def equation(self) -> Equation:
        name = self._take()
        if not NAME.fullmatch(name) or self._take() != "=":
            raise InputError("it must start with a name and an equals sign, as in y = a + b")
        self._sum()
        self._expect(_END, "an operator")
        return Equation(name, tuple(self._steps))

    def _sum(self) -> None:
        self._chain(("+", "-"), self._product)

    def _product(self) -> None:
        self._chain(("*", "/"), self._signed)

    def _chain(self, symbols: tuple[str, ...], operand: Callable[[], None]) -> None:
        operand()
        while self._next.text in symbols:
            symbol = self._take()
            operand()
            self._steps.append(_OPERATORS[symbol])

    def _signed(self) -> None:
        # Every kind of nesting passes through here.
        if self._depth > DEEPEST_NESTING:
            raise InputError(f"it is nested deeper than the limit of {DEEPEST_NESTING} levels")
        self._depth += 1
        if self._next.text in ("+", "-"):
            sign = self._take()
            self._signed()
            if sign == "-":
                self._steps.append(_NEGATE)
        else:
            self._power()
        self._depth -= 1

    def _power(self) -> None:
        self._operand()
        if self._next.text == "**":
            self._take()
            self._signed()
            self._steps.append(_OPERATORS["**"])

    def _operand(self) -> None:
        if _NUMBER.fullmatch(self._next.text):
            self._steps.append(_number(self._take()))
        elif NAME.fullmatch(self._next.text):
            name = self._take()
            if self._next.text == "(":
                self._call(name)
            else:
                self._steps.append(name)
        else:
            self._expect("(", "a number, a name or (")
            self._sum()
            self._expect(")", "an operator or )")

    def _call(self, name: str) -> None:
        if name not in FUNCTIONS:
            raise InputError(
                f"unknown function {name}. Write a product with *; "
                f"the functions are {', '.join(FUNCTIONS)}"
            )
        function = FUNCTIONS[name]
        for before in "(" + "," * (function.operands - 1):
            self._expect(before, f"a comma and another argument of {name}")
            self._sum()
        self._expect(")", f"an operator or the ) of {name}")
        self._steps.append(function)

    def _take(self) -> str:
        taken = self._next
        self._next = next(self._tokens, taken)
        return taken.text

    def _expect(self, wanted: str, description: str) -> None:
        found, column = self._next
        if found != wanted:
            shown = "the end" if found == _END else repr(found[:30])
            hint = ". Write numbers with a decimal point" if found == "," else ""
            raise InputError(f"expected {description} at character {column}, not {shown}{hint}")
        self._take()


def _number(text: str) -> float:
    # Never an int, whose powers can take hours.
    number = float(text.replace("−", "-"))
    if number == float("inf"):
        raise InputError(f"the number {text[:30]} is too large")
    return number
