"""The budget of the GUM (JCGM 100): contributions, shares, ν_eff, k and U."""

import math
from collections.abc import Iterator, Sequence

from labctl.errors import InputError
from labctl.uncertainty.budget import Budget, BudgetLine, Intermediate
from labctl.uncertainty.correlations import Group
from labctl.uncertainty.coverage import coverage_factor
from labctl.uncertainty.first_order import linearise
from labctl.uncertainty.model import Model


def gum_budget(model: Model, groups: Sequence[Group], probability: float) -> Budget:
    estimates, dof, sensitivities = linearise(model, groups)
    value, u = estimates[model.measurand]
    k = coverage_factor(dof, probability)
    return Budget(
        measurand=model.measurand,
        unit=model.unit,
        value=value,
        u=u,
        dof=_finite(dof),
        k=k,
        U=k * u,
        probability=probability,
        lines=tuple(_lines(model, groups, sensitivities, u)),
        intermediates=tuple(
            Intermediate(name=name, value=value, u=u, unit=model.units.get(name, ""))
            for name, (value, u) in estimates.items()
            if name != model.measurand
        ),
        warnings=tuple(_warnings(model, groups)),
    )


def _lines(
    model: Model, groups: Sequence[Group], sensitivities: dict[str, float], u: float
) -> Iterator[BudgetLine]:
    components = {name: sensitivities[name] * given.u for name, given in model.inputs.items()}
    shares = _shares(components, groups, u)
    for name, given in model.inputs.items():
        if not math.isfinite(components[name]):
            raise InputError(f"the sensitivity of {model.measurand} to {name} is not finite")
        yield BudgetLine(
            name=name,
            value=given.value,
            u=given.u,
            sensitivity=sensitivities[name],
            contribution=abs(components[name]),
            share=shares[name],
            unit=given.unit,
            distribution=given.distribution,
            dof=_finite(given.gum_dof),
        )


def _shares(components: dict[str, float], groups: Sequence[Group], u: float) -> dict[str, float]:
    """Each covariance term is split between its two inputs, so that the shares add up to one."""
    if u == 0:
        return dict.fromkeys(components, 0.0)
    relative = {name: component / u for name, component in components.items()}
    shares = {name: part * part for name, part in relative.items()}
    for group in groups:
        for i, j in group.pairs():
            first, second = group.names[i], group.names[j]
            half = float(group.matrix[i, j]) * relative[first] * relative[second]
            shares[first] += half
            shares[second] += half
    return shares


def _warnings(model: Model, groups: Sequence[Group]) -> Iterator[str]:
    for group in groups:
        dofs = {model.inputs[name].gum_dof for name in group.names}
        if len(dofs) > 1:
            yield (
                f"The correlated inputs {', '.join(group.names)} differ in their degrees of "
                f"freedom, which Welch–Satterthwaite does not cover. All were given {min(dofs):g}."
            )


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
