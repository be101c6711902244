"""A measurement model: a Python function, and what is known of its arguments."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from labctl.errors import InputError
from labctl.uncertainty.inputs import Input

# A float, an array of trials, or a number that carries its derivatives. They share no base class.
Quantity: TypeAlias = Any


@dataclass(frozen=True)
class Model:
    """How `measurand` follows from `inputs`.

    `function` takes the inputs as keyword arguments. It returns the measurand, or a dict that
    holds it under its name beside intermediate quantities, whose units `units` gives. It may use
    + − * / ** and this package's functions, and must not branch on an argument or change one.
    """

    measurand: str
    unit: str
    function: Callable[..., Quantity]
    inputs: Mapping[str, Input]
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)

    def quantities(self, arguments: Mapping[str, Quantity]) -> Mapping[str, Quantity]:
        """The measurand and the intermediate quantities, by name."""
        returned = self.function(**arguments)
        if not isinstance(returned, Mapping):
            return {self.measurand: returned}
        if self.measurand not in returned:
            raise InputError(f"the model returns {', '.join(returned)}, but not {self.measurand}")
        return returned

    def measurand_at(self, arguments: Mapping[str, Quantity]) -> Quantity:
        if alone := getattr(self.function, "measurand_alone", None):
            return alone(**arguments)
        return self.quantities(arguments)[self.measurand]

    @property
    def uncertain(self) -> dict[str, Input]:
        return {name: given for name, given in self.inputs.items() if given.u > 0}
