"""Collects the mass of each tip by side, from the bench or from a table, for the evaluation."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from labctl.bench import (
    Counting,
    Delivery,
    Evidence,
    ReferenceAmount,
    TipRun,
    Tips,
    TipScale,
    TipSeries,
    WeighedWater,
)
from labctl.errors import InputError
from labctl.results import Check
from labctl.uncertainty import Input, normal, readings
from procedures.tip_volume.observations import SIDES, Side, SidedRun, WrittenGauge, WrittenTip
from procedures.tip_volume.plan import TipVolumePlan


@dataclass(frozen=True)
class Weighings:
    """The mass of each tip, by side.

    `grams` are as the balance indicates them. Written readings have no `slow` flow.
    """

    mm_per_tip: float
    grams: Mapping[Side, Sequence[float]]
    entries: Mapping[Side, Sequence[int]]
    scale: TipScale
    slow: TipSeries | None = None
    brisk: TipSeries | None = None

    @classmethod
    def of(cls, evidence: Evidence, plan: TipVolumePlan) -> "Weighings":
        water = WeighedWater.of(evidence, plan.with_area, plan.terms)
        if written := evidence.of(WrittenGauge):
            return _written(evidence.of(WrittenTip), written[0], water, plan)
        slow, *brisk = TipSeries.each_of(evidence.of(TipRun), water, plan.tipping)
        grams: dict[Side, list[float]] = {side: [] for side in SIDES}
        for tips in slow.runs:
            for number, tip_g in tips.singles_g.items():
                grams[_side_of(number, tips)].append(tip_g)
        if min(map(len, grams.values())) < 2:
            raise InputError("Too few tips were counted one by one to give each side its scatter.")
        entries = dict.fromkeys(SIDES, tuple(run.entry for run in evidence.of(TipRun)))
        mm_per_tip = evidence.setup.gauge.mm_per_tip or 0.0
        return cls(mm_per_tip, grams, entries, slow.scale, slow, *brisk)

    @property
    def water(self) -> WeighedWater:
        return self.slow.water if self.slow else self.scale.reference.water

    @property
    def counting(self) -> Counting | None:
        flows = [flow for flow in (self.slow, self.brisk) if flow]
        return Counting(flows) if flows else None

    def of_side(self, side: str) -> list[float]:
        return [tip_g for each in SIDES if side in (each, "both") for tip_g in self.grams[each]]

    def mean(self, side: str) -> Input:
        """A tip's grams. In a flow, what one tip is dated late the next is short of, so `both`
        comes from whole pairs."""
        if side != "both":
            return readings(self.of_side(side), unit="g")
        if self.slow:
            return replace(self.slow.repeatability, value=self.slow.tip_g)
        left, right = map(self.mean, SIDES)
        variance = left.u**2 + right.u**2
        spread = left.u**4 / left.dof + right.u**4 / right.dof
        dof = variance**2 / spread if spread else left.dof + right.dof
        return normal((left.value + right.value) / 2, math.sqrt(variance) / 2, dof=dof, unit="g")

    @property
    def lever(self) -> float:
        """The way from the slow flow down to none, over that up to the brisk one."""
        if not (self.slow and self.brisk):
            return 0.0
        return self.slow.reference_mm_h / (self.brisk.reference_mm_h - self.slow.reference_mm_h)

    @property
    def lost_in_swing(self) -> Input | None:
        """The grams of a slow tip that ran past while the bucket swung."""
        if not (self.slow and self.brisk):
            return None
        gain_g = (self.brisk.depth_mm - self.slow.depth_mm) / self.scale.mm_per_g()
        scatter = self.brisk.repeatability
        return normal(self.lever * gain_g, self.lever * scatter.u, dof=scatter.dof, unit="g")

    @property
    def checks(self) -> Iterator[Check]:
        if self.slow and self.counting:
            yield from self.water.checks
            yield self.counting.check
            agree = all(_side_of(1, tips) == _sided(tips).up_before for tips in self.slow.runs)
            detail = (
                "The sides named before and after the flow agree with the number of tips."
                if agree
                else "The sides named before and after the flow disagree with the number of tips, "
                "so left and right may be swapped. The later answer was taken."
            )
            yield Check(name="Sides", passed=agree, detail=detail)


def _side_of(number: int, tips: Tips) -> Side:
    """Counted back from the end, since a first tip that was missed leaves no trace."""
    return SIDES[(SIDES.index(_sided(tips).up_after) + tips.dated[-1].number + 1 - number) % 2]


def _sided(tips: Tips) -> SidedRun:
    assert isinstance(tips.run, SidedRun)
    return tips.run


def _written(
    tips: Sequence[WrittenTip], gauge: WrittenGauge, water: WeighedWater, plan: TipVolumePlan
) -> Weighings:
    """Water given drop by drop overshoots by part of one, which is in the budget."""
    terms = plan.terms.model_copy(update={"drop_g": plan.tipping.drop_ml / 2, "cable_g": 0.0})
    water = replace(
        water,
        terms=terms,
        arrangement="gauge",
        area_cm2=gauge.area_cm2,
        resolution_g=gauge.resolution_g,
        zeroed=True,
    )
    mean_tip = Delivery(
        intensity_mm_h=None,
        balance_start_g=0.0,
        balance_end_g=fmean(tip.mass_g for tip in tips),
        gauge_start_mm=0.0,
        gauge_end_mm=gauge.mm_per_tip,
    )
    return Weighings(
        gauge.mm_per_tip,
        {side: [tip.mass_g for tip in tips if tip.side == side] for side in SIDES},
        {side: [tip.entry for tip in tips if tip.side == side] for side in SIDES},
        TipScale(ReferenceAmount(water, [mean_tip]), plan.tipping, {}),
    )
