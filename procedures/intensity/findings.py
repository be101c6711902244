"""Computes the errors and budgets at each intensity, without any text or tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean

from labctl.bench import Evidence
from labctl.uncertainty import Budget, propagate_all
from procedures.intensity.budgets import RunSeries
from procedures.intensity.influences import Influences
from procedures.intensity.observations import Run

BELOW_THRESHOLD = "below threshold"
# Up to this many times the threshold, a minute that reads nothing was cut off by it.
_NEAR_THRESHOLD = 2.0


@dataclass(frozen=True)
class Finding:
    """The computed values at one intensity.

    Without a budget for the `intensity`, `remark` says why.
    """

    series: RunSeries
    amount: Budget
    intensity: Budget | None
    remark: str

    @property
    def nominal_mm_h(self) -> float | None:
        return self.series.runs[0].intensity_mm_h

    @property
    def mm_h(self) -> float | None:
        """Where it lies in the range, as well as that is known."""
        return self.reference_mm_h or self.nominal_mm_h

    @property
    def label(self) -> str:
        return f"{self.nominal_mm_h:g} mm/h" if self.nominal_mm_h else f"{self.reference_mm:.2f} mm"

    @property
    def reference_mm(self) -> float:
        return self.series.reference_mm

    @property
    def reference_mm_h(self) -> float | None:
        return (self.series.with_intensity if self.intensity else self.series).reference_mm_h

    @property
    def gauge_mm(self) -> float:
        return fmean(self.gauges_mm)

    @property
    def gauge_mm_h(self) -> float:
        return fmean(self.series.with_intensity.gauges_mm_h)

    @cached_property
    def gauges_mm(self) -> list[float]:
        return [self.series.influences.gauge_mm(run) for run in self.series.runs]

    @cached_property
    def run_errors_percent(self) -> list[float]:
        pairs = zip(self.gauges_mm, self.series.reference.each_mm, strict=True)
        return [100 * (shown / true - 1) for shown, true in pairs]

    @cached_property
    def minute_errors_percent(self) -> list[float]:
        """Each whole minute of steady flow, against the reference intensity of its own run."""
        if self.intensity is None:
            return []
        return [
            100 * ((shown + self.series.influences.evaporation_mm_h(run)) / true - 1)
            for run, true in zip(self.series.runs, self.series.references_mm_h, strict=True)
            for shown in run.minutes_mm_h
        ]

    def amount_percent(self, mm: float) -> float:
        return 100 * mm / self.reference_mm

    def intensity_percent(self, mm_h: float) -> float:
        return 100 * mm_h / fmean(self.series.with_intensity.references_mm_h)


def findings(evidence: Evidence, influences: Influences) -> list[Finding]:
    """In rising order of intensity."""
    grouped: dict[float, list[Run]] = defaultdict(list)
    for run in evidence.of(Run):
        grouped[run.intensity_mm_h or 0.0].append(run)
    every = [RunSeries(grouped[mm_h], influences) for mm_h in sorted(grouped)]
    remarks = [_why_no_intensity(series) for series in every]
    models = [series.amount_model() for series in every]
    judged = [series for series, remark in zip(every, remarks, strict=True) if not remark]
    models += [series.with_intensity.intensity_model() for series in judged]
    budgets = propagate_all(
        models,
        trials=influences.plan.trials,
        seed=evidence.seed,
        dominant_terms=influences.water.rules.lowers_k,
    )
    intensities = iter(budgets[len(every) :])
    return [
        Finding(series, amount, None if remark else next(intensities), remark)
        for series, amount, remark in zip(every, budgets, remarks, strict=False)
    ]


def named_budgets(found: Sequence[Finding]) -> dict[str, Budget]:
    amounts = {f"error of amount at {each.label}": each.amount for each in found}
    return amounts | {
        f"error of intensity at {each.label}": each.intensity for each in found if each.intensity
    }


def _why_no_intensity(series: RunSeries) -> str:
    influences, reference_mm_h = series.influences, series.reference_mm_h
    if reference_mm_h is None:
        return "not timed"
    if not (influences.transcript or influences.setup.gauge.reports_intensity):
        return "the gauge reports none"
    shown = [value for run in series.runs for value in run.minutes_mm_h or [run.gauge_mm_h]]
    # Written-down readings may be of a gauge with no threshold, so only a zero shows one.
    if 0 in shown and reference_mm_h < _NEAR_THRESHOLD * influences.threshold_mm_h:
        return BELOW_THRESHOLD
    if not influences.transcript and reference_mm_h < influences.threshold_mm_h:
        return BELOW_THRESHOLD
    if len(series.with_intensity.runs) >= influences.plan.least_runs:
        return ""
    return "not noted" if influences.transcript else "no whole minute of steady flow"
