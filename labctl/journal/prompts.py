"""Prompts for the operator and their answers, in one form for terminal and console."""

import math
import re
from collections.abc import Iterable
from typing import Literal, Self

from labctl.frozen import Frozen
from labctl.metrology.equipment import Weight

STOP = "stop"
_NUMBER = re.compile(r"[-+]?([0-9]{1,12}\.?[0-9]*|\.[0-9]+)")

Position = Literal["centre", "front left", "back left", "back right", "front right"]

Chore = Literal[
    "warm up",
    "level",
    "put on tare",
    "stand supply on balance",
    "stand gauge on balance",
    "adjust balance",
    "temper water",
    "empty gauge",
    "refill supply",
    "mend water line",
    "check weights",
    "put on check weight",
    "take off check weight",
    "lead outlet to supply",
    "lead outlet to gauge",
]


class Load(Frozen):
    """The weights that should stand on the gauge besides its tare: nominal grams by marking."""

    weights: dict[str, float] = {}
    position: Position = "centre"

    @classmethod
    def of(cls, weights: Iterable[Weight]) -> Self:
        return cls(weights={weight.marking: weight.nominal_g for weight in weights})

    @property
    def nominal_g(self) -> float:
        return sum(self.weights.values())


class NumberField(Frozen):
    """A number to type in. The simulated operator knows the names of `Quantity`."""

    name: str
    label: str
    unit: str
    low: float
    high: float

    def read(self, text: str) -> float:
        """What the operator typed. Raises `ValueError` with what to tell them."""
        value = typed_number(text)
        if value is None or not self.low <= value <= self.high:
            raise ValueError(
                f"{self.label}: give a number from {self.low:g} to {self.high:g} {self.unit}."
            )
        return value


class Answer(Frozen):
    choice: str = ""
    values: dict[str, float] = {}


class Prompt(Frozen):
    """An instruction or a question.

    The first of the `choices` is the usual way on, which the Enter key and the simulated operator
    take. `load` and `chore` say in data what `text` says in words, for drawings and for the
    simulated operator; `grams` is the size of a tare, a refill, or the weight with this `marking`.
    """

    text: str
    detail: str = ""
    choices: tuple[str, ...] = ()
    fields: tuple[NumberField, ...] = ()
    load: Load | None = None
    chore: Chore | None = None
    grams: float | None = None
    marking: str = ""

    def accepts(self, answer: Answer) -> bool:
        """Whether this is one of the choices, with every field given and in range."""
        if answer.choice == STOP:
            return STOP in self.choices
        is_offered = answer.choice in self.choices if self.choices else bool(self.fields)
        return is_offered and all(
            field.low <= answer.values.get(field.name, math.nan) <= field.high
            for field in self.fields
        )


def typed_number(text: str) -> float | None:
    """A number with a decimal point or comma. A field's range catches grouped digits."""
    plain = text.strip().replace(",", ".").replace("\N{MINUS SIGN}", "-")
    return float(plain) if _NUMBER.fullmatch(plain) else None
