"""Timing a bucket's tips in a weighed flow."""

import math
from collections.abc import Callable

from labctl.framework.bench import Bench
from labctl.journal.events import Provisional
from labctl.journal.prompts import STOP, Prompt
from labctl.methods.tips.counting import Between, OperatorsKey, PolledCounter
from labctl.methods.tips.plan import LEAST_TIPS, TipLayout, Tipping, TipStep
from labctl.methods.tips.run import TipRun, Tips
from labctl.methods.tips.wording import miscount_warnings
from labctl.methods.water.meters import Sample
from labctl.methods.water.rig import WaterRig

_BY_KEY = "manual"
# A gauge on the balance shakes it as it tips.
_JOLT_S = 1.0
# In nominal tips. Three may be missed in a row before the bucket counts as stuck.
_STUCK = 4.6
_PLAUSIBLE = (0.6, 1.6)
_LAST_OF_DOSE = 2.0
_BETWEEN_WEIGHINGS = 0.6
_SURELY_FLOWING = 0.985
_INSTANT_S = 1e-3
# A balance answers at its next update, so its replies' times differ by up to this much.
_SLOWER_S = 0.4
_TRIES = 3


class TipTimer:
    """Times and records the tips of a flow.

    Make one in each pass of `acquire`, beside its `WaterRig`.
    """

    def __init__(self, bench: Bench, rig: WaterRig, tipping: Tipping) -> None:
        self.layout = TipLayout(rig.layout, tipping)
        self._bench = bench
        self._rig = rig
        self._tip_g = self.layout.mm_per_tip / rig.layout.weighed_mm(1.0)
        self._by_key = bench.setup.settings.gauge.driver == _BY_KEY

    def time_tips(self, step: TipStep) -> TipRun:
        """Pump until the step's tips are timed. A stuck bucket stops the run."""
        if self._by_key:
            self._bench.ask(
                Prompt(
                    text="Stay at the gauge, to press the key at every tip",
                    detail=f"The flow lasts about {math.ceil(step.seconds / 60)} min.",
                    choices=("ready", STOP),
                )
            )
        with self._rig.stream(step.dose) as weigh:
            run = self._follow(step, weigh)
            self._bench.instruct(Prompt(text="That was the last tip of this flow"))
        self._require_plausible(Tips(run))
        for text in (*miscount_warnings([Tips(run)]), *run.gauge_warnings):
            self._bench.warn(text)
        return run

    def record(self, step: TipStep, run: TipRun) -> None:
        """Keep it, and show the operator its mean tip."""
        tips = Tips(run)
        depth_mm = self._rig.layout.weighed_mm(tips.water_g / tips.tips)
        error_percent = 100 * (self.layout.mm_per_tip / depth_mm - 1)
        self._bench.record(
            run,
            f"{step.title}: {tips.tips} tips of {depth_mm:.4f} mm, error {error_percent:+.1f} %",
            Provisional(run.intensity_mm_h, "mm/h", error_percent, "%"),
        )

    def _follow(self, step: TipStep, weigh: Callable[[], Sample]) -> TipRun:
        """Weigh after each count, and once between two. End at a tip, before the dose does."""
        bench, tip_s = self._bench, self.layout.tip_s(step.dose.intensity_mm_h)
        ends_s = bench.now() + _SURELY_FLOWING * step.dose.seconds
        needed = self.layout.tipping.wetting_tips + 1 + step.tips
        stuck_g = _STUCK * self._tip_g + self.layout.tipping.siphon_ml
        scale = _FlowScale(weigh)
        source = OperatorsKey(bench, needed) if self._by_key else PolledCounter(bench, tip_s)
        counts: list[Between] = []
        tipped = scale.weigh()
        while bench.now() < ends_s:
            counts += (new := self._await_counts(source, _BETWEEN_WEIGHINGS * tip_s))
            sample = scale.weigh()
            if new:
                tipped = sample
                self._show(len(counts), sample)
                if bench.now() > ends_s - _LAST_OF_DOSE * tip_s or (
                    len(counts) >= needed
                    and Tips(self._run(step, counts, scale.samples, ())).tips >= step.tips
                ):
                    break
            elif (dry_g := sample.water_g - tipped.water_g) > stuck_g:
                bench.stop(
                    f"No tip in {dry_g:.1f} g of water, where one takes {self._tip_g:.1f} g. "
                    + source.why_silent()
                )
        in_flow = [sample for sample in scale.samples if sample.time_s < ends_s]
        return self._run(step, counts, in_flow, tuple(source.warnings))

    def _await_counts(self, source: PolledCounter | OperatorsKey, within_s: float) -> list[Between]:
        jolt_s = _JOLT_S if self._rig.layout.arrangement == "gauge" else 0.0
        counts: list[Between] = []
        until_s = self._bench.now() + within_s
        while (left_s := until_s - self._bench.now()) > _INSTANT_S:
            counts += source.next_counts(left_s)
            if counts:
                until_s = min(until_s, self._bench.now() + jolt_s)
        return counts

    def _run(
        self, step: TipStep, counts: list[Between], samples: list[Sample], said: tuple[str, ...]
    ) -> TipRun:
        return TipRun(
            intensity_mm_h=step.dose.intensity_mm_h,
            tip_g=self._tip_g,
            wetting_tips=self.layout.tipping.wetting_tips,
            by_key=self._by_key,
            siphon_g=self.layout.tipping.siphon_ml,
            counts_s=tuple((round(sooner, 3), round(later, 3)) for sooner, later in counts),
            weighings=tuple((round(each.time_s, 3), round(each.water_g, 5)) for each in samples),
            gauge_warnings=said,
        )

    def _show(self, counts: int, sample: Sample) -> None:
        self._bench.show("Counted", counts * self.layout.mm_per_tip, "mm")
        self._bench.show("Weighed", self._rig.layout.weighed_mm(sample.water_g), "mm")

    def _require_plausible(self, tips: Tips) -> None:
        """A bench file that is wrong by a whole factor would pass for a contact's fault."""
        counts, water_g = len(tips.run.counts_s), tips.run.weighings[-1][1]
        if tips.tips < LEAST_TIPS or len(tips.pairs_g) < 2:
            self._bench.stop(
                f"Of {counts} counts in {water_g:.1f} g of water, too few could be dated. Look for "
                "a slow or faulty line to the counter or the balance."
            )
        bounces = sum(each.counts for each in tips.miscounts if each.kind == "bounce")
        each_g = tips.water_g / tips.tips * tips.dated[-1].number / max(counts - bounces, 1)
        if not _PLAUSIBLE[0] <= each_g / self._tip_g <= _PLAUSIBLE[1]:
            self._bench.stop(
                f"A count took {each_g:.2f} g of water, where {self.layout.mm_per_tip:g} mm is "
                f"{self._tip_g:.2f} g. Check mm_per_tip and area_cm2, and look for a leak or a "
                "contact that closes for one side only."
            )


class _FlowScale:
    """Weighs during a flow, and keeps the weighings whose time is known.

    The time of a weighing that had to be requested again is not known.
    """

    def __init__(self, weigh: Callable[[], Sample]) -> None:
        self._weigh = weigh
        self._every: list[Sample] = []
        self._usual_s = math.inf

    @property
    def samples(self) -> list[Sample]:
        return [sample for sample in self._every if sample.within_s <= self._usual_s]

    def weigh(self) -> Sample:
        for _ in range(_TRIES):
            self._every.append(sample := self._weigh())
            self._usual_s = min(self._usual_s, sample.within_s + _SLOWER_S / 2)
            if sample.within_s <= self._usual_s:
                break
        return sample
