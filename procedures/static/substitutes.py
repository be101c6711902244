"""Chooses the loads for the closure check: for each weight used, the same load made without it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from labctl.bench import Load, Placer, Setup
from labctl.errors import InputError
from labctl.metrology import Weight, check_weights, fewest_weights

# Across a gap up to this share of the load, the gauge's own slope may serve as the bridge.
_WIDEST_GAP = 0.25
_MOST_GAPS_TRIED = 25


@dataclass(frozen=True)
class Substitute:
    """Other weights for the plan's load of `instead_of_g`."""

    instead_of_g: float
    load: Load


def substitutes(
    loads: Sequence[Load], setup: Setup, lightest_g: float, heaviest_g: float
) -> list[Substitute]:
    """One for each weight that has any, at the lightest of the rising `loads` that allows it."""
    used = {marking for load in loads for marking in load.weights}
    at_hand = [
        weight
        for weight in setup.equipment.weights
        if weight.marking in used or (weight.nominal_g >= lightest_g and _is_fit(weight, setup))
    ]
    chosen: list[Substitute] = []
    replaced: set[str] = set()
    for load in loads:
        for marking in load.weights:
            others = [weight for weight in at_hand if weight.marking != marking]
            if marking not in replaced and (other := _nearest(load.nominal_g, others, heaviest_g)):
                chosen.append(Substitute(load.nominal_g, other))
                replaced |= load.weights.keys() - other.weights.keys()
    return chosen


def _is_fit(spare: Weight, setup: Setup) -> bool:
    """A spare weight whose mass is unknown, or whose certificate is due, must not bar the run."""
    try:
        check_weights([spare])
    except InputError:
        return False
    return spare.certificate.due >= setup.day if spare.certificate else spare.id is None


def _nearest(load_g: float, weights: Sequence[Weight], heaviest_g: float) -> Load | None:
    for grams in _sums_about(load_g, weights):
        with suppress(InputError):
            made = fewest_weights(grams, weights)
            if len(made) <= Placer.MOST_WEIGHTS and grams <= heaviest_g:
                return Load.of(made)
    return None


def _sums_about(load_g: float, weights: Sequence[Weight]) -> Iterator[float]:
    """What the weights might add up to, the nearest first."""
    yield load_g
    if unit_g := math.gcd(*(round(1000 * weight.nominal_g) for weight in weights)) / 1000:
        middle = round(load_g / unit_g)
        sums = (unit_g * (middle + step) for step in range(-_MOST_GAPS_TRIED, _MOST_GAPS_TRIED))
        near = (grams for grams in sums if 0 < abs(grams - load_g) <= _WIDEST_GAP * load_g)
        yield from sorted(near, key=lambda grams: abs(grams - load_g))
