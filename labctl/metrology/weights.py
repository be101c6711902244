"""Loads made of standard weights, and what is known of their mass (OIML R 111, EURAMET cg-18)."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import accumulate
from typing import Literal

from labctl.errors import InputError
from labctl.metrology.densities import CONVENTIONAL_AIR, CONVENTIONAL_WEIGHT
from labctl.metrology.equipment import Weight
from labctl.uncertainty import Input, normal, rectangular

TemperatureDifference = Literal[1, 2, 5, 10]

# Maximum permissible errors in mg, by nominal value in grams (R 111-1:2004).
_CLASSES = ("E1", "E2", "F1", "F2", "M1")
_MPE_MG = {
    1: (0.010, 0.03, 0.10, 0.3, 1.0),
    2: (0.012, 0.04, 0.12, 0.4, 1.2),
    5: (0.016, 0.05, 0.16, 0.5, 1.6),
    10: (0.020, 0.06, 0.20, 0.6, 2.0),
    20: (0.025, 0.08, 0.25, 0.8, 2.5),
    50: (0.03, 0.10, 0.3, 1.0, 3.0),
    100: (0.05, 0.16, 0.5, 1.6, 5.0),
    200: (0.10, 0.3, 1.0, 3.0, 10),
    500: (0.25, 0.8, 2.5, 8.0, 25),
    1000: (0.5, 1.6, 5.0, 16, 50),
    2000: (1.0, 3.0, 10, 30, 100),
    5000: (2.5, 8.0, 25, 80, 250),
    10000: (5.0, 16, 50, 160, 500),
    20000: (10, 30, 100, 300, 1000),
    50000: (25, 80, 250, 800, 2500),
}

# The limit of the effect of convection in mg, when weight and air differ by so many kelvin (cg-18).
_KELVINS = (1, 2, 5, 10)
_CONVECTION_MG = {
    20: (0.01, 0.02, 0.05, 0.08),
    50: (0.03, 0.05, 0.09, 0.17),
    100: (0.05, 0.08, 0.17, 0.29),
    200: (0.08, 0.14, 0.29, 0.51),
    500: (0.17, 0.29, 0.61, 1.09),
    1000: (0.29, 0.51, 1.09, 1.96),
    2000: (0.51, 0.91, 1.96, 3.53),
    5000: (1.09, 1.96, 4.28, 7.79),
    10000: (1.96, 3.53, 7.79, 14.30),
    20000: (3.53, 6.42, 14.30, 26.43),
    50000: (7.79, 14.30, 32.27, 60.23),
}

# cg-18 puts an unknown drift at one to three times the certificate's U.
_DRIFT_PER_U = 2
_MOST_SUMS_TRIED = 200_000
_LARGEST_SET = 200


def mass_text(grams: float) -> str:
    """`500 g` or `7.5 kg`."""
    return f"{grams / 1000:.10g} kg" if abs(grams) >= 1000 else f"{grams:.10g} g"


def markings_text(markings: Iterable[str]) -> str:
    return " + ".join(markings)


def fewest_weights(load_g: float, available: Sequence[Weight]) -> tuple[Weight, ...]:
    """The fewest weights that make a load, heaviest first; of twins, the one listed first."""
    if len(available) > _LARGEST_SET:
        raise InputError(f"a weight set has at most {_LARGEST_SET} pieces, not {len(available)}")
    pieces = sorted(available, key=lambda weight: -weight.nominal_g)
    chosen = _fewest(_micrograms(load_g), [_micrograms(weight.nominal_g) for weight in pieces])
    if chosen is None:
        listed = ", ".join(weight.marking for weight in pieces) or "it is empty"
        raise InputError(
            f"the weight set cannot make {mass_text(load_g)} ({listed}); "
            "change the load, or add a weight to the bench file"
        )
    return tuple(pieces[index] for index in chosen)


def _fewest(total: int, sizes: Sequence[int]) -> tuple[int, ...] | None:
    left_from = list(accumulate(reversed(sizes), initial=0))[::-1]

    @cache
    def best(index: int, missing: int) -> tuple[int, ...] | None:
        if missing == 0:
            return ()
        if not 0 < missing <= left_from[index]:
            return None
        if best.cache_info().misses > _MOST_SUMS_TRIED:
            raise InputError("the weight set is too irregular to search; list fewer weights")
        rest = best(index + 1, missing - sizes[index])
        ways = (None if rest is None else (index, *rest), best(index + 1, missing))
        return min((way for way in ways if way is not None), key=len, default=None)

    return best(0, total)


def _micrograms(grams: float) -> int:
    return round(min(grams, 1e12) * 1e6)


def is_certified(weight: Weight) -> bool:
    return weight.conventional_g is not None and weight.U_g is not None


def class_statement(used: Iterable[Weight]) -> Iterator[str]:
    """A sentence naming the weights that have no certified mass, if there are any."""
    weights = {weight.marking: weight for weight in used}
    if by_class := [marking for marking, weight in weights.items() if not is_certified(weight)]:
        which = "all weights" if len(by_class) == len(weights) else ", ".join(by_class)
        yield f"Nominal values, within the tolerance of the OIML class, were used for {which}."


def mpe_g(weight: Weight) -> float:
    """The tolerance of the weight's class. A certified odd size takes its next larger one's."""
    if weight.nominal_g not in _MPE_MG and not is_certified(weight):
        raise InputError(
            f"weight {weight.marking!r}: labctl knows no class tolerance for "
            f"{mass_text(weight.nominal_g)}; give conventional_g and U_g from its certificate"
        )
    return _next_larger(_MPE_MG, weight)[_CLASSES.index(weight.oiml_class)] / 1000


def _next_larger(table: Mapping[int, tuple[float, ...]], weight: Weight) -> tuple[float, ...]:
    for nominal_g, row in table.items():
        if weight.nominal_g <= nominal_g:
            return row
    raise InputError(f"weight {weight.marking!r}: the heaviest that labctl knows is 50 kg")


def conventional_mass(load: Sequence[Weight]) -> Input:
    """The load's mass. Weights count as fully correlated, so their uncertainties add linearly."""
    grams = math.fsum(weight.conventional_g or weight.nominal_g for weight in load)
    u = sum(map(_u_mass_g, load))
    if any(map(is_certified, load)):
        return normal(grams, u, unit="g")
    return rectangular(grams, u * math.sqrt(3), unit="g")


def _u_mass_g(weight: Weight) -> float:
    if weight.conventional_g and weight.U_g:
        return weight.U_g / weight.k
    return mpe_g(weight) / math.sqrt(3)


def drift_limit_g(weight: Weight) -> float:
    if weight.drift_g is not None:
        return weight.drift_g
    return _DRIFT_PER_U * weight.U_g if weight.conventional_g and weight.U_g else mpe_g(weight)


def buoyancy_limit_g(weight: Weight) -> float:
    """cg-18 (7.1.2-5d): the gauge is not adjusted beforehand, and air is within 10 % of usual."""
    return 0.1 * weight.nominal_g * CONVENTIONAL_AIR / CONVENTIONAL_WEIGHT + mpe_g(weight) / 4


def convection_limit_g(weight: Weight, kelvin: TemperatureDifference) -> float:
    return _next_larger(_CONVECTION_MG, weight)[_KELVINS.index(kelvin)] / 1000


def check_weights(weights: Iterable[Weight]) -> None:
    """Refuse a weight whose mass is unknown, or is far from what its marking promises."""
    for weight in weights:
        if (weight.conventional_g is None) != (weight.U_g is None):
            raise InputError(
                f"weight {weight.marking!r}: give both conventional_g and U_g, or neither"
            )
        mpe_g(weight)
        if weight.conventional_g and abs(weight.conventional_g / weight.nominal_g - 1) > 0.01:
            raise InputError(
                f"weight {weight.marking!r}: conventional_g is {weight.conventional_g:g} but "
                f"nominal_g is {weight.nominal_g:g}; give the whole mass, in grams"
            )
