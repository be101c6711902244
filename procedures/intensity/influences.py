"""The influences that all runs of a session share: the weighed water and the gauge's limits."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

from labctl.bench import Evidence, Setup, WeighedWater
from labctl.metrology import rise_mm
from procedures.intensity.observations import Run, Transcript
from procedures.intensity.plan import IntensityPlan
from procedures.intensity.scatter import BLANK_DOF, RunScatter


@dataclass(frozen=True)
class Influences:
    plan: IntensityPlan
    setup: Setup
    transcript: Transcript | None
    water: WeighedWater

    @classmethod
    def of(cls, evidence: Evidence, plan: IntensityPlan) -> "Influences":
        water = WeighedWater.of(evidence, plan, plan.terms)
        if transcript := next(iter(evidence.of(Transcript)), None):
            water = replace(
                water,
                arrangement=transcript.arrangement,
                area_cm2=transcript.area_cm2,
                resolution_g=plan.noted.balance_resolution_g or water.resolution_g,
                zeroed=True,
            )
        return cls(plan, evidence.setup, transcript, water)

    @property
    def has_target(self) -> bool:
        return bool(self.plan.target_U_percent) and self.water.rules.measures_terms

    @property
    def least_scatter(self) -> RunScatter:
        return RunScatter(self.water.run_noise_mm, BLANK_DOF)

    @cached_property
    def errors_mm(self) -> dict[float | None, list[float]]:
        """Of every run, by intensity; exact enough to take their scatter from."""
        errors = defaultdict(list)
        for run in self.water.evidence.of(Run):
            errors[run.intensity_mm_h].append(self.gauge_mm(run) - self.water.rough_mm(run))
        return dict(errors)

    @property
    def resolution_mm(self) -> float:
        return (self.transcript or self.setup.gauge).resolution_mm

    @property
    def intensity_resolution_mm_h(self) -> float:
        return (self.transcript or self.setup.gauge).intensity_resolution_mm_h

    @property
    def level_name(self) -> str:
        return "the readings written down" if self.transcript else self.setup.gauge.level_name

    @property
    def intensity_name(self) -> str:
        return "the readings written down" if self.transcript else self.setup.gauge.intensity_name

    @property
    def threshold_mm_h(self) -> float:
        return self.setup.gauge.intensity_threshold_mm_h

    @property
    def tips(self) -> bool:
        """Written-down readings are taken to be of a tipping gauge, as the published ones are."""
        if self.transcript:
            return self.plan.noted.tips is not False
        return self.setup.gauge.capacity_mm is None

    def gauge_mm(self, run: Run) -> float:
        """With what evaporated from the bucket put back."""
        return self.shown_mm(run) + self.evaporation_mm_h(run) * run.span_s / 3600

    def evaporation_mm_h(self, run: Run) -> float:
        return self.water.gauge_evaporation_mm_h(run)[0]

    def shown_mm(self, run: Run) -> float:
        wraps_at_mm = None if self.transcript else self.setup.gauge.wraps_at_mm
        return rise_mm(run.gauge_start_mm, run.gauge_end_mm, wraps_at_mm)
