"""Groups the placings from zero, and estimates the scatter and creep that checks allow for."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from labctl.bench import Setup
from labctl.metrology import Repeatability, pool_scatter
from procedures.static.findings import Eccentricity
from procedures.static.indications import Net

_FROM_ZERO = ("error", "eccentricity", "closure")
# Rounding can make the scatter look like none at all.
_LEAST_SCATTER = 1 / math.sqrt(8)


class Placings:
    """The placings that began from zero load.

    `groups` hold placings that should read alike, by rising load. Doubted ones are left out.
    """

    def __init__(self, nets: Sequence[Net], setup: Setup, g_per_mm: float) -> None:
        self.g_per_mm = g_per_mm
        self.interval_g = setup.gauge.resolution_mm * g_per_mm
        self.weights = {weight.marking: weight for weight in setup.equipment.weights}
        self.nets = [
            net
            for net in nets
            if net.reading.test in _FROM_ZERO and net.reading.nominal_g and not net.doubted
        ]
        alike = defaultdict(list)
        for net in sorted(self.nets, key=lambda net: net.reading.nominal_g):
            each = net.reading
            alike[each.test, each.markings, each.position, each.instead_of_g].append(net)
        self.groups = list(alike.values())
        self._scatter: Repeatability = pool_scatter(
            dict(enumerate(map(self.grams, self.groups))), self.interval_g
        )
        self.dof = sum(own.dof for own in self._scatter.own.values())
        eccentric = Eccentricity.of(nets, g_per_mm)
        self._off_centre = eccentric.largest_g / eccentric.load_g / 12**0.5 if eccentric else 0.0
        self.creep = self._creep()

    def grams(self, nets: Sequence[Net]) -> list[float]:
        return [net.mm * self.g_per_mm for net in nets]

    def mean_g(self, nets: Sequence[Net]) -> float:
        return fmean(self.grams(nets))

    def scatter_g(self, group: Sequence[Net]) -> float:
        """Of one placing at this group's load, which no hand centres exactly."""
        owns = self._scatter.own
        s = math.sqrt(sum(own.s**2 * own.dof for own in owns.values()) / max(self.dof, 1))
        if self._scatter.depends_on_load and (own := owns.get(self.groups.index(list(group)))):
            s = max(s, own.s)
        off_centre_g = self._off_centre * group[0].reading.nominal_g
        return math.hypot(max(s, _LEAST_SCATTER * self.interval_g), off_centre_g)

    def _creep(self) -> float:
        """The share of a load that the zero still shows after it."""
        returned = [net for net in self.nets if net.zero_return_mm is not None]
        loads_g = [net.reading.nominal_g for net in returned]
        if not loads_g or max(loads_g) < 2 * min(loads_g):
            return 0.0
        returns_g = [(net.zero_return_mm or 0.0) * self.g_per_mm for net in returned]
        return abs(float(np.polyfit(loads_g, returns_g, 1)[0]))
