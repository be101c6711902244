"""Computes the water per tip and its uncertainty, from the runs at one intensity."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean

from labctl.methods.tips.plan import Tipping
from labctl.methods.tips.run import TipRun, Tips
from labctl.methods.water.observations import Delivery
from labctl.methods.water.plan import sign_of
from labctl.methods.water.reference import ReferenceAmount
from labctl.methods.water.weighed_water import WeighedWater
from labctl.metrology.repeatability import Scatter, pool_scatter
from labctl.uncertainty import Input, Quantity, from_expanded, normal, rectangular

_TIMING = ("time of a tip", "balance lag", "operator's reaction")
_FINEST_SCATTER = 1e-4


@dataclass(frozen=True)
class TipScale:
    """Converts grams, as the balance shows them, to millimetres of rain.

    A model takes `inputs`.
    """

    reference: ReferenceAmount
    tipping: Tipping
    timing: Mapping[str, Input]

    @cached_property
    def inputs(self) -> dict[str, Input]:
        orifice = from_expanded(0, self.tipping.area_U_percent, unit="%")
        every = {**self.timing, **self.reference.inputs, "orifice": orifice}
        return {name: given for name, given in every.items() if given.value or given.u}

    def mm_per_g(self, given: Mapping[str, Quantity] | None = None) -> Quantity:
        """Without `given`, at the inputs' estimates."""
        given = given or {name: each.value for name, each in self.inputs.items()}
        grams = self.reference.balance_g
        timed_g = grams + sum(given[name] for name in self.timing if name in given)
        mm = self.reference.evaluate({**given, "balance": timed_g})["reference"]
        return mm / grams / (1 + given.get("orifice", 0.0) / 100)

    @property
    def water_per_g(self) -> float:
        """The part of an indicated gram that is water which reached the gauge."""
        values = defaultdict(float, {name: each.value for name, each in self.inputs.items()})
        added_g = values["balance calibration"] + values["evaporation"]
        return (1 + added_g / self.reference.balance_g) * (1 - values["dipping tube"])

    @property
    def statement(self) -> str:
        area = f"{self.reference.water.area_cm2:.5g} cm²"
        if U := self.tipping.area_U_percent:
            return f"Millimetres are volume over an orifice of {area} ± {U:g} % (k = 2)."
        return (
            f"Millimetres are volume over a nominal area of {area}. The rim's true size is not "
            "part of this calibration."
        )


@dataclass(frozen=True)
class TipSeries:
    """The runs at one intensity. Grams are as the balance indicates them.

    `pair_scatter` is that of a left and a right tip together, relative to their mean.
    """

    water: WeighedWater
    tipping: Tipping
    runs: Sequence[Tips]
    pair_scatter: Scatter | None = None

    @classmethod
    def each_of(
        cls, runs: Sequence[TipRun], water: WeighedWater, tipping: Tipping
    ) -> list["TipSeries"]:
        """In rising order of intensity. Their scatter is pooled, unless it is found to differ."""
        grouped: dict[float, list[Tips]] = defaultdict(list)
        for run in runs:
            grouped[run.intensity_mm_h].append(Tips(run))
        every = {mm_h: cls(water, tipping, grouped[mm_h]) for mm_h in sorted(grouped)}
        deviations = {mm_h: series._pair_deviations for mm_h, series in every.items()}
        scatter = pool_scatter(deviations, _FINEST_SCATTER)
        return [replace(series, pair_scatter=scatter.at(mm_h)) for mm_h, series in every.items()]

    @property
    def nominal_mm_h(self) -> float:
        return self.runs[0].run.intensity_mm_h

    @cached_property
    def tips(self) -> int:
        return sum(run.tips for run in self.runs)

    @property
    def counts(self) -> int:
        return sum(run.counts for run in self.runs)

    @cached_property
    def tip_g(self) -> float:
        return sum(run.water_g for run in self.runs) / self.tips

    @cached_property
    def tip_s(self) -> float:
        return sum(run.flow_s for run in self.runs) / self.tips

    @cached_property
    def depth_mm(self) -> float:
        return float(self.tip_g * self.scale.mm_per_g())

    @property
    def reference_mm_h(self) -> float:
        return 3600 * self.depth_mm / self.tip_s

    @property
    def repeatability(self) -> Input:
        """Of `tip_g`. Pairs are taken, so that a difference between the sides is no scatter."""
        assert self.pair_scatter
        u = self.tip_g * self.pair_scatter.s / math.sqrt(self.tips / 2)
        return normal(0, u, dof=self.pair_scatter.dof, unit="g")

    @cached_property
    def scale(self) -> TipScale:
        """The flow is steady at both ends of a run, so line and funnel hold the same water."""
        drop_g, sign = self.tipping.drop_ml, sign_of(self.water.arrangement)
        terms = self.water.terms.model_copy(update={"line_g": drop_g, "drop_g": drop_g})
        deliveries = [
            Delivery(
                entry=tips.run.entry,
                time_s=tips.run.time_s,
                intensity_mm_h=self.nominal_mm_h,
                balance_start_g=sign * tips.measured[0].water_g,
                balance_end_g=sign * tips.measured[-1].water_g,
                gauge_start_mm=0.0,
                gauge_end_mm=0.0,
                span_s=tips.flow_s,
            )
            for tips in self.runs
        ]
        reference = ReferenceAmount(replace(self.water, terms=terms), deliveries)
        ends_s = (tips.measured[end].within_s for tips in self.runs for end in (0, -1))
        half_widths_s = (
            math.hypot(*ends_s) / len(self.runs),
            reference.ends * self.tipping.lag_s,
            reference.ends * self.tipping.key_s * self.runs[0].run.by_key,
        )
        timing = {
            name: rectangular(0, seconds * self.tip_g / self.tip_s, unit="g")
            for name, seconds in zip(_TIMING, half_widths_s, strict=True)
        }
        timing["siphon"] = rectangular(0, reference.ends * self.tipping.siphon_ml / 2, unit="g")
        return TipScale(reference, self.tipping, timing)

    @property
    def sides(self) -> tuple[float, float]:
        """The scatter of a tip about its side's mean, and the imbalance's size, as fractions."""
        squares, dof, differences = 0.0, 0, []
        for run in self.runs:
            singles = run.singles_g.items()
            odd, even = ([g for number, g in singles if number % 2 == side] for side in (1, 0))
            if odd and even:
                for side, mean in ((odd, fmean(odd)), (even, fmean(even))):
                    squares += sum((grams - mean) ** 2 for grams in side)
                dof += len(singles) - 2
                differences.append(abs(fmean(odd) - fmean(even)) / 2)
        return math.sqrt(squares / max(dof, 1)) / self.tip_g, fmean(differences or [0]) / self.tip_g

    @property
    def _pair_deviations(self) -> list[float]:
        """A stretch of several pairs is scaled to the scatter of one."""
        return [
            (grams / (2 * self.tip_g) - pairs) / math.sqrt(pairs)
            for run in self.runs
            for pairs, grams in run.pairs_g
        ]
