"""Computes the uncertainty budget of a model. NumPy, SciPy and GTC load on the first call."""

from collections.abc import Sequence

from labctl.errors import InputError
from labctl.uncertainty.budget import Budget, Sampler
from labctl.uncertainty.coverage import DEFAULT_PROBABILITY
from labctl.uncertainty.dominance import with_dominant_terms
from labctl.uncertainty.model import Model


def propagate(
    model: Model,
    *,
    probability: float = DEFAULT_PROBABILITY,
    trials: int | None = None,
    seed: int = 0,
    sampler: Sampler = "random",
    dominant_terms: bool = False,
) -> Budget:
    """The GUM budget, with a Monte Carlo run of `trials` trials: adaptive if None, none if 0.

    With `dominant_terms`, k is not Student's t where one or two rectangular terms rule.
    """
    return propagate_all(
        [model],
        probability=probability,
        trials=trials,
        seed=seed,
        sampler=sampler,
        dominant_terms=dominant_terms,
    )[0]


def propagate_all(
    models: Sequence[Model],
    *,
    probability: float = DEFAULT_PROBABILITY,
    trials: int | None = None,
    seed: int = 0,
    sampler: Sampler = "random",
    dominant_terms: bool = False,
) -> list[Budget]:
    """As `propagate` for each model, but quicker: inputs of the same name share their draws."""
    import numpy as np

    from labctl.uncertainty.correlations import correlated_groups
    from labctl.uncertainty.gum import gum_budget
    from labctl.uncertainty.monte_carlo import Run, Settings, simulate

    groups = [correlated_groups(model) for model in models]
    budgets = [gum_budget(*pair, probability) for pair in zip(models, groups, strict=True)]
    if dominant_terms:
        budgets = [
            with_dominant_terms(budget, {name for group in correlated for name in group.names})
            for budget, correlated in zip(budgets, groups, strict=True)
        ]
    if trials == 0:
        return budgets
    settings = Settings(probability, trials, seed, sampler)
    try:
        # Trials outside a function's domain are found by their values, and named.
        with np.errstate(all="ignore"):
            runs = [Run(*parts, settings) for parts in zip(models, groups, budgets, strict=True)]
            simulate(runs, settings)
            return [run.budget() for run in runs]
    except MemoryError:
        raise InputError(f"there is not enough memory for {settings.capacity} trials") from None
