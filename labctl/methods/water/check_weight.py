"""Chooses the weight that checks the balance, and judges its weighing."""

import math
from typing import NamedTuple

from drivers.roles import BalanceFacts
from labctl.errors import InputError
from labctl.framework.setup import Setup
from labctl.methods.water.observations import CheckWeighing
from labctl.metrology.equipment import Weight
from labctl.metrology.weights import check_weights, conventional_mass
from labctl.results import listed

_SHARE_OF_CAPACITY = 1 / 6
_LEAST_SCALE_INTERVALS = 1000
_K = 3.0
# For a weight off centre, and the room's temperature since the adjustment. It is a tenth of any U.
_ALLOWED_SPAN_ERROR = 1e-4


class Closure(NamedTuple):
    """The balance's deviation from the check weight, and the limit for it."""

    weight: Weight
    deviation_g: float
    limit_g: float

    @classmethod
    def of(cls, weighing: CheckWeighing, setup: Setup) -> "Closure":
        weight = next(w for w in setup.equipment.weights if w.marking == weighing.marking)
        mass, shown = conventional_mass([weight]), setup.equipment.correct("mass_g", weighing.net_g)
        u_g = math.hypot(mass.u, shown.u, weighing.resolution_g)
        limit_g = math.hypot(_K * u_g, _ALLOWED_SPAN_ERROR * mass.value)
        return cls(weight, shown.value - mass.value, limit_g)

    @property
    def holds(self) -> bool:
        return abs(self.deviation_g) <= self.limit_g

    @property
    def figures(self) -> str:
        decimals = max(0, 1 - math.floor(math.log10(self.limit_g)))
        deviation = f"{self.deviation_g:+z.{decimals}f}".replace("-", "−")
        return f"{deviation} g (limit {self.limit_g:.{decimals}f} g)"


def choose_check_weight(
    marking: str | None, setup: Setup, balance: BalanceFacts, spare_g: float
) -> Weight | None:
    """The one marked so; or else the heaviest fit one that leaves the pan room for its load.

    `spare_g` is the capacity that the water leaves, of which its vessel takes a part.
    """
    weights = setup.equipment.weights
    if marking == "none":
        return None
    if marking is None:
        least_g = _LEAST_SCALE_INTERVALS * balance.resolution_g
        most_g = min(_SHARE_OF_CAPACITY * balance.capacity_g, spare_g / 2)
        fit = [w for w in weights if least_g <= w.nominal_g <= most_g and _is_fit(w, setup)]
        return max(fit, key=lambda weight: (bool(weight.id), weight.nominal_g), default=None)
    named = next((weight for weight in weights if weight.marking == marking), None)
    if named is None:
        known = listed([*(repr(weight.marking) for weight in weights), "'none'"])
        raise InputError(
            f"check_weight = {marking!r} is no weight of this bench. There are {known}."
        )
    if named.nominal_g >= spare_g:
        raise InputError(
            f"check_weight = {marking!r} is too heavy: beside the water, the balance has "
            f"{max(spare_g, 0):.0f} g to spare. Name a lighter one, or lower vessel_g."
        )
    check_weights([named])
    return named


def _is_fit(weight: Weight, setup: Setup) -> bool:
    """A weight that nobody asked for must not keep a run from starting."""
    try:
        check_weights([weight])
    except InputError:
        return False
    if weight.certificate:
        return weight.certificate.due >= setup.day
    return not weight.id
