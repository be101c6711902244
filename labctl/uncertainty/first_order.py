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


def linearise(model: Model, groups: Sequence["Group"]) -> Linearisation:
    import GTC

    numbers = _uncertain_numbers(model, groups)
    try:
        quantities = _evaluate(model, numbers)
        estimates = {name: _estimate(name, number) for name, number in quantities.items()}
        measurand = quantities[model.measurand]
        dof = float(GTC.dof(measurand)) if estimates[model.measurand].u > 0 else math.inf
    except (ArithmeticError, ValueError) as error:
        raise InputError(
            f"{model.measurand} cannot be calculated at the inputs' values: {error}"
        ) from error
    sensitivities = _sensitivities(measurand, numbers) | _exact_sensitivities(model)
    return Linearisation(estimates, dof, sensitivities)


def _uncertain_numbers(model: Model, groups: Sequence["Group"]) -> dict[str, Quantity]:
    import GTC

    numbers = {}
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


def _exact_sensitivities(model: Model) -> dict[str, float]:
    """These only inform the reader, so one that does not exist (an exponent's, say) stops nothing."""
    import GTC

    sensitivities = {}
    for name, given in model.inputs.items():
        if given.u == 0:
            probe = {name: GTC.ureal(given.value, 1.0)}
            try:
                slope = _sensitivities(_evaluate(model, probe)[model.measurand], probe)[name]
            except (ArithmeticError, ValueError, TypeError, InputError):
                slope = 0.0
            sensitivities[name] = slope if math.isfinite(slope) else 0.0
    return sensitivities
