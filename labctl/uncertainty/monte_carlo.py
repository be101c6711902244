"""Monte Carlo propagation of distributions, and validation of the GUM by it (JCGM 101, 7 and 8)."""

import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labctl.errors import InputError
from labctl.uncertainty.budget import Budget, MonteCarlo, Sampler
from labctl.uncertainty.correlations import Array, Group
from labctl.uncertainty.model import Model, Quantity
from labctl.uncertainty.rounding import numerical_tolerance
from labctl.uncertainty.sample import Moments, Sample
from labctl.uncertainty.sampling import InputSampler
from labctl.uncertainty.sharing import Results, shared
from labctl.uncertainty.sources import RandomSource, SobolSource, Stream

MOST_TRIALS = 10**8
MOST_ADAPTIVE_TRIALS = 10**7
_INPUTS_NAMED = 20
# Clause 8 wants the trials' own error this many times smaller than δ.
_VALIDATION_MARGIN = 5
# With one point in each cell, a scramble's quantile scatters by 1/√12 of a cell, but pooled
# scrambles behave as if it were up to 1/2.
_SOBOL_POOLING = math.sqrt(3)


@dataclass(frozen=True)
class Settings:
    """The settings of a Monte Carlo run.

    `trials` is None for an adaptive run.
    """

    probability: float
    trials: int | None
    seed: int
    sampler: Sampler

    def __post_init__(self) -> None:
        fewest = math.ceil(round(10 / (1 - self.probability), 6))
        if self.trials is not None and not fewest <= self.trials <= MOST_TRIALS:
            raise InputError(
                f"trials must lie from {fewest} to {MOST_TRIALS} at a probability of "
                f"{self.probability:g}, or be 0 for no Monte Carlo, not {self.trials}"
            )
        if self.seed < 0:
            raise InputError(f"the seed must be zero or more, not {self.seed}")
        if self.sampler not in ("random", "sobol"):
            raise InputError(f"the sampler must be random or sobol, not {self.sampler}")

    @property
    def block_size(self) -> int:
        """The trials drawn at once: few enough to stay in the processor's cache."""
        return 2**12 if self.sampler == "sobol" else 10_000

    @property
    def batch_size(self) -> int:
        """Whole blocks, with at least 100 trials outside the interval (JCGM 101, 7.9.4)."""
        blocks = math.ceil(round(100 / (1 - self.probability) / self.block_size, 6))
        return blocks * self.block_size

    @property
    def capacity(self) -> int:
        return self.trials or MOST_ADAPTIVE_TRIALS


class Run:
    """The trials of one model."""

    def __init__(
        self, model: Model, groups: Sequence[Group], gum: Budget, settings: Settings
    ) -> None:
        self._model = model
        self._gum = gum
        self._settings = settings
        sensitivities = {line.name: line.sensitivity for line in gum.lines}
        self._sampler = InputSampler(
            model, groups, sensitivities if settings.sampler == "sobol" else None
        )
        self._sample = Sample(settings.capacity, settings.batch_size, settings.probability)
        self._fewest_dof = _fewest_dof(model)
        self._rounding_error = _rounding_error(gum)
        self.streams = self._sampler.streams

    def add(self, draws: Mapping[Stream, Array], size: int) -> None:
        arguments = self._sampler.arguments(draws)
        trials = np.asarray(self._model.measurand_at(arguments))
        if not np.isfinite(trials).all():
            raise InputError(_outside_domain(self._model, arguments))
        self._sample.add(trials, size)

    def is_stable(self) -> bool:
        """Aims at δ/5 for two digits, and settles for δ where that would take too many trials."""
        precision = self._precision()
        if precision is None:
            return False
        tolerance = self._tolerance(digits=2)
        at_the_limit = precision * math.sqrt(self._sample.size / MOST_ADAPTIVE_TRIALS)
        within_reach = at_the_limit <= tolerance / _VALIDATION_MARGIN
        return precision <= (tolerance / _VALIDATION_MARGIN if within_reach else tolerance)

    def budget(self) -> Budget:
        result = self._result()
        warnings = (*self._gum.warnings, *self._warnings(result))
        return self._gum.model_copy(update={"monte_carlo": result, "warnings": warnings})

    def _result(self) -> MonteCarlo:
        moments = self._moments()
        symmetric, shortest, histogram = self._sample.shape()
        precision = self._precision()
        sharp = precision is not None and precision <= self._tolerance(2) / _VALIDATION_MARGIN
        digits = 2 if sharp else 1
        tolerance = self._tolerance(digits)
        gum = self._gum
        gap = max(abs(gum.value - gum.U - symmetric.low), abs(gum.value + gum.U - symmetric.high))
        return MonteCarlo(
            value=moments.mean if self._fewest_dof > 1 else None,
            u=moments.u if self._fewest_dof > 2 else None,
            skewness=moments.skewness if self._fewest_dof > 3 else None,
            kurtosis=moments.kurtosis if self._fewest_dof > 4 else None,
            low=symmetric.low,
            high=symmetric.high,
            shortest_low=shortest.low,
            shortest_high=shortest.high,
            trials=self._sample.size,
            tolerance=tolerance,
            validated=gap <= tolerance,
            histogram=histogram,
            digits=digits,
            precision=precision,
            sampler=self._settings.sampler,
            seed=self._settings.seed,
        )

    def _moments(self) -> Moments:
        moments = self._sample.moments()
        if not all(math.isfinite(moment or 0.0) for moment in moments):
            raise InputError(f"the trials of {self._model.measurand} scatter beyond calculation")
        return moments

    @property
    def _heavy_tailed(self) -> bool:
        return self._fewest_dof <= 4 or self._has_wild_trials

    @property
    def _has_wild_trials(self) -> bool:
        """Near a pole a few trials make u, and a δ taken from it would validate anything."""
        return self._moments().u > self._sample.bulk_width + self._rounding_error

    def _precision(self) -> float | None:
        precision = self._sample.precision(ends_only=self._heavy_tailed)
        if precision is not None and self._settings.sampler == "sobol":
            return precision * _SOBOL_POOLING
        return precision

    def _tolerance(self, digits: int) -> float:
        u = self._gum.u if self._heavy_tailed and self._gum.u else self._moments().u
        return max(numerical_tolerance(u, digits), self._rounding_error)

    def _warnings(self, result: MonteCarlo) -> Iterator[str]:
        if result.u is not None and self._has_wild_trials:
            yield (
                "A few wild trials, as near a division by zero, make the Monte Carlo mean and u "
                "meaningless. Use its interval."
            )
        if result.precision is None:
            yield f"{result.trials} trials are too few to tell how stable Monte Carlo is."
        elif result.precision > result.tolerance / _VALIDATION_MARGIN:
            yield (
                f"After {result.trials} trials the Monte Carlo figures are stable only to "
                f"{result.precision:.2g}, which is too coarse for a sure validation."
            )


def simulate(runs: Sequence[Run], settings: Settings) -> None:
    """Gives every run the same draws, block by block, until each has had enough."""
    source = (SobolSource if settings.sampler == "sobol" else RandomSource)(settings.seed)
    results: Results = {}
    for start in range(0, settings.capacity, settings.block_size):
        size = min(settings.block_size, settings.capacity - start)
        draws = source.block(list(dict.fromkeys(s for run in runs for s in run.streams)), size)
        results.clear()
        if len(runs) > 1:
            draws = shared(draws, results)
        for run in runs:
            run.add(draws, size)
        if settings.trials is None:
            runs = [run for run in runs if not run.is_stable()]
            if not runs:
                return


def _rounding_error(gum: Budget) -> float:
    """What arithmetic alone can move a trial by. It matters where correlated terms cancel."""
    terms = sum(abs(line.sensitivity * line.value) + line.contribution for line in gum.lines)
    return 4 * sys.float_info.epsilon * (abs(gum.value) + terms) if terms else 0.0


def _fewest_dof(model: Model) -> float:
    """The least ν among the t inputs that reach the measurand. Moments exist only below it."""
    names = [name for name, given in model.uncertain.items() if given.distribution == "t"]
    if not names:
        return math.inf
    # One trial for each, in which it alone is not a number.
    arguments: dict[str, Quantity] = {name: given.value for name, given in model.inputs.items()}
    for name, mark in zip(names, np.eye(len(names), dtype=bool), strict=True):
        arguments[name] = np.where(mark, math.nan, arguments[name])
    reached = np.isnan(model.measurand_at(arguments))
    dofs = np.array([model.inputs[name].dof for name in names])
    return float(dofs.min(where=reached, initial=math.inf))


def _outside_domain(model: Model, arguments: Mapping[str, Quantity]) -> str:
    """Names the first quantity that fails, from which the later ones inherit it."""
    arrays = {name: np.atleast_1d(each) for name, each in model.quantities(arguments).items()}
    name, trials = next(pair for pair in arrays.items() if not np.isfinite(pair[1]).all())
    failed = np.flatnonzero(~np.isfinite(trials))
    drawn = [(key, np.asarray(values)) for key, values in arguments.items() if np.ndim(values)]
    example = ", ".join(f"{key} = {values[failed[0]]:.6g}" for key, values in drawn[:_INPUTS_NAMED])
    return (
        f"Monte Carlo trials leave the domain of {name}: it has no finite value in {len(failed)} "
        f"of {len(trials)} trials, for example at {example}. Give the input a distribution "
        "whose limits keep it inside, or ask for 0 trials"
    )
