"""Reads and evaluates a measurement model in a TOML file: equations, inputs and correlations."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, StrictFloat

from labctl.errors import InputError
from labctl.files.documents import load_toml
from labctl.frozen import Frozen
from labctl.uncertainty import inputs
from labctl.uncertainty.budget import Budget, Sampler
from labctl.uncertainty.coverage import DEFAULT_PROBABILITY
from labctl.uncertainty.inputs import HALF_WIDTH_OVER_U, Input
from labctl.uncertainty.model import Model
from labctl.uncertainty.propagation import propagate
from labctl.uncertainty.system import EquationSystem

MOST_INPUTS = 1000
MOST_EQUATIONS = 1000
_USUAL_KEYS = ("value", "distribution", "dof")


class InputEntry(Frozen):
    value: StrictFloat | None = None
    u: StrictFloat | None = None
    U: StrictFloat | None = None
    k: StrictFloat | None = None
    half_width: StrictFloat | None = None
    dof: Annotated[StrictFloat, Field(allow_inf_nan=True)] | None = None
    distribution: Literal["normal", "t", "rectangular", "triangular", "arcsine"] | None = None
    readings: tuple[StrictFloat, ...] | None = None
    bayesian: bool = False
    unit: str = ""

    def as_input(self) -> Input:
        if self.readings is not None:
            self._allow_only("readings", "readings", "bayesian")
            return inputs.readings(self.readings, bayesian=self.bayesian, unit=self.unit)
        if self.value is None:
            raise InputError("give a value, or readings")
        if self.distribution in HALF_WIDTH_OVER_U:
            return self._with_limits(self.value, self.distribution)
        if self.half_width is not None:
            raise InputError(f"half_width needs a distribution: {', '.join(HALF_WIDTH_OVER_U)}")
        if self.distribution == "t" and self.dof is None:
            raise InputError("a t distribution needs dof")
        return self._without_limits(self.value)

    def _with_limits(self, value: float, distribution: inputs.Distribution) -> Input:
        size = "u" if self.half_width is None else "half_width"
        self._allow_only(f"the {distribution} distribution's {size}", *_USUAL_KEYS, size)
        if self.half_width is not None:
            return inputs.bounded(distribution, value, self.half_width, self.dof, self.unit)
        if self.u is None:
            raise InputError(f"the {distribution} distribution needs half_width or u")
        return Input(
            value, self.u, distribution, math.inf if self.dof is None else self.dof, self.unit
        )

    def _without_limits(self, value: float) -> Input:
        if self.u is not None:
            self._allow_only("u", *_USUAL_KEYS, "u")
            return inputs.normal(value, self.u, dof=self.dof, unit=self.unit)
        if self.U is None:
            self._allow_only("an exact value; give u, or U and k", "value")
            return inputs.exact(value, unit=self.unit)
        if self.k is None:
            raise InputError("U needs its coverage factor k; a standard uncertainty is a small u")
        self._allow_only("U", *_USUAL_KEYS, "U", "k")
        return inputs.from_expanded(value, self.U, self.k, dof=self.dof, unit=self.unit)

    def _allow_only(self, form: str, *keys: str) -> None:
        if others := sorted(self.model_fields_set - {"unit", *keys}):
            raise InputError(f"{' and '.join(others)} cannot go with {form}")


class CorrelationEntry(Frozen):
    between: tuple[str, str]
    r: StrictFloat


class BudgetFile(Frozen):
    title: str = ""
    unit: str = ""
    probability: StrictFloat = DEFAULT_PROBABILITY
    equations: tuple[str, ...] = Field(min_length=1, max_length=MOST_EQUATIONS)
    inputs: dict[str, InputEntry] = Field(max_length=MOST_INPUTS)
    correlations: tuple[CorrelationEntry, ...] = ()
    units: dict[str, str] = {}


def evaluate_budget(
    path: Path | str, *, trials: int | None = None, seed: int = 0, sampler: Sampler = "random"
) -> Budget:
    """What `labctl budget` calculates: adaptive unless `trials` is given, which may be 0."""
    file = load_toml(path, BudgetFile)
    try:
        system = EquationSystem(file.equations, file.inputs)
        budget = propagate(
            _model(file, system),
            probability=file.probability,
            trials=trials,
            seed=seed,
            sampler=sampler,
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    warnings = budget.warnings
    if unused := system.unused_inputs():
        warnings = (f"{system.measurand} does not depend on {', '.join(unused)}.", *warnings)
    return budget.model_copy(update={"title": file.title, "warnings": warnings})


def _model(file: BudgetFile, system: EquationSystem) -> Model:
    for name in file.units:
        if name not in system.names[:-1]:
            raise InputError(f"units: {name[:60]!r} is not an intermediate quantity")
    return Model(
        system.measurand, file.unit, system, _inputs(file), _correlations(file), file.units
    )


def _inputs(file: BudgetFile) -> dict[str, Input]:
    made = {}
    for name, entry in file.inputs.items():
        try:
            made[name] = entry.as_input()
        except InputError as error:
            raise InputError(f"inputs.{name}: {error}") from None
    return made


def _correlations(file: BudgetFile) -> dict[tuple[str, str], float]:
    stated: dict[tuple[str, str], float] = {}
    for number, entry in enumerate(file.correlations, start=1):
        if stated.setdefault(entry.between, entry.r) != entry.r:
            raise InputError(f"correlations[{number}]: this pair already has another r")
    return stated
