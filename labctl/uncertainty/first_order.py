"""The law of propagation of uncertainty. No other module knows GTC, which is slow to import."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from labctl.errors import InputError
from labctl.uncertainty.model import Model, Quantity

if TYPE_CHECKING:
    from labctl.uncertainty.correlations import Group


class Estimate(NamedTuple):
    value: float
    u: float


class Linearisation(NamedTuple):
    """Every quantity of a model, with the measurand's ν_eff and sensitivity coefficients."""

    estimates: dict[str, Estimate]
    dof: float
    sensitivities: dict[str, float]


def is_uncertain(number: Quantity) -> bool:
    return type(number).__module__.startswith("GTC.")


def apply(function: str, *arguments: Quantity) -> Quantity:
    import GTC

    return getattr(GTC, function)(*arguments)


def why_undefined(name: str, error: ArithmeticError | ValueError) -> str:
    if isinstance(error, ZeroDivisionError):
        why = "it divides by zero, or has no derivative there"
    elif isinstance(error, OverflowError):
        why = "a number grows too large"
    else:
        why = "a function or power is taken outside its domain"
    return f"{name} cannot be calculated at the inputs' values: {why}"


def linearise(model: Model, groups: Sequence["Group"]) -> Linearisation:
    import GTC

    numbers = _uncertain_numbers(model, groups)
    try:
        quantities = _evaluate(model, numbers)
        estimates = {name: _estimate(name, number) for name, number in quantities.items()}
        measurand = quantities[model.measurand]
        dof = float(GTC.dof(measurand)) if estimates[model.measurand].u > 0 else math.inf
    except (ArithmeticError, ValueError) as error:
        raise InputError(why_undefined(model.measurand, error)) from error
    exact = [name for name in model.inputs if name not in numbers]
    sensitivities = _sensitivities(measurand, numbers) | _exact_sensitivities(model, exact)
    return Linearisation(estimates, dof, sensitivities)


def _uncertain_numbers(model: Model, groups: Sequence["Group"]) -> dict[str, Quantity]:
    import GTC

    numbers: dict[str, Quantity] = {}
    for group in groups:
        members = [model.inputs[name] for name in group.names]
        # As an ensemble, the group is one term of Welch–Satterthwaite.
        ensemble = GTC.multiple_ureal(
            [member.value for member in members],
            [member.u for member in members],
            min(member.gum_dof for member in members),
        )
        for i, j in group.pairs():
            GTC.set_correlation(float(group.matrix[i, j]), ensemble[i], ensemble[j])
        numbers.update(zip(group.names, ensemble, strict=True))
    for name, given in model.uncertain.items():
        if name not in numbers:
            numbers[name] = GTC.ureal(given.value, given.u, given.gum_dof)
    return numbers


def _evaluate(model: Model, numbers: Mapping[str, Quantity]) -> Mapping[str, Quantity]:
    return model.quantities(
        {name: numbers.get(name, given.value) for name, given in model.inputs.items()}
    )


def _estimate(name: str, number: Quantity) -> Estimate:
    import GTC

    value = GTC.value(number)
    if isinstance(value, complex) or not math.isfinite(value):
        raise InputError(f"{name} is no finite real number at the inputs' values")
    # Where correlated terms cancel, rounding can leave the variance just below zero.
    variance = GTC.variance(number)
    if not math.isfinite(variance):
        raise InputError(f"the uncertainty of {name} is too large to calculate with")
    return Estimate(float(value), math.sqrt(max(variance, 0.0)))


def _sensitivities(measurand: Quantity, numbers: Mapping[str, Quantity]) -> dict[str, float]:
    from GTC.reporting import sensitivity

    if not is_uncertain(measurand):
        return dict.fromkeys(numbers, 0.0)
    return {name: float(sensitivity(measurand, number)) for name, number in numbers.items()}


def _exact_sensitivities(model: Model, names: Sequence[str]) -> dict[str, float]:
    """These only inform the reader, so one that does not exist is given as 0 and stops nothing."""
    import GTC

    if not names:
        return {}
    probes = {name: GTC.ureal(model.inputs[name].value, 1.0) for name in names}
    try:
        slopes = _sensitivities(_evaluate(model, probes)[model.measurand], probes)
        if all(map(math.isfinite, slopes.values())):
            return slopes
    except (ArithmeticError, ValueError, TypeError, InputError):
        pass
    if len(names) == 1:
        return {names[0]: 0.0}
    half = len(names) // 2
    return _exact_sensitivities(model, names[:half]) | _exact_sensitivities(model, names[half:])
