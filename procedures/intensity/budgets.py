"""The measurement models of one intensity: the error of amount, and the error of intensity."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, pvariance

from labctl.bench import ReferenceAmount
from labctl.metrology import depth_mm, rounding_u
from labctl.uncertainty import Input, Model, Quantity, exact, normal, readings, rectangular
from procedures.intensity.influences import Influences
from procedures.intensity.observations import Run
from procedures.intensity.scatter import RunScatter, pooled_scatter

Values = Mapping[str, Quantity]

# Inputs that add to the gauge's value.
_GAUGE_PARTS = (
    *("gauge", "repeatability", "gauge resolution", "tipping"),
    *("gauge evaporation", "gauge evaporation change"),
)
# No vessel takes longer to tip, so it loses no more than flows in this time.
_LONGEST_TIP_S = 0.5
# A PC's clock.
_CLOCK = 1e-4
# A steady flow may sit near a rounding step, where little noise gives much flicker.
_SURE_FLICKER = 0.7
_UNITS = {
    "air density": "kg/m³",
    "water density": "kg/m³",
    "reference": "mm",
    "reference intensity": "mm/h",
}


@dataclass(frozen=True)
class RunSeries:
    """The runs at one intensity. Imagined runs have a `foreseen` scatter."""

    runs: Sequence[Run]
    influences: Influences
    foreseen: RunScatter | None = None

    @property
    def scatter(self) -> RunScatter:
        """That of one run, in a plan with a target."""
        every = self.influences.errors_mm
        own = every.get(self.runs[0].intensity_mm_h, [])
        return self.foreseen or pooled_scatter(own, every.values(), self.influences.least_scatter)

    @property
    def reference_mm(self) -> float:
        return fmean(self.reference.each_mm)

    @cached_property
    def with_intensity(self) -> "RunSeries":
        """The runs in which the gauge gave an intensity.

        An alarm may spoil all minutes of a run.
        """
        runs = [run for run in self.runs if run.gauge_mm_h is not None]
        return self if len(runs) == len(self.runs) else replace(self, runs=runs)

    @cached_property
    def reference(self) -> ReferenceAmount:
        return ReferenceAmount(self.influences.water, self.runs)

    def amount_model(self) -> Model:
        def error(**given: Quantity) -> Values:
            found = self.reference.evaluate(given)
            return {**found, "error of amount": _gauge(given) - found["reference"]}

        gauge_mm = [self.influences.shown_mm(run) for run in self.runs]
        inputs = self._scatter(gauge_mm, self.reference.each_mm, "mm")
        if self.influences.has_target:
            s_mm, dof = self.scatter
            inputs["repeatability"] = normal(
                0, s_mm / math.sqrt(len(self.runs)), dof=dof, unit="mm"
            )
        inputs |= self._gauge_inputs() | self.reference.inputs
        return _model("error of amount", "mm", error, inputs)

    def intensity_model(self) -> Model:
        """For runs that all have a time of flow and the gauge's own intensity."""

        def error(**given: Quantity) -> Values:
            found = self.reference.evaluate(given)
            reference = 3600 * found["reference"] / given["time of flow"]
            return {
                **found,
                "reference intensity": reference,
                "error of intensity": _gauge(given) - reference,
            }

        # The time that turns the mean amount into the mean intensity, were the runs unequal.
        flow_s = 3600 * fmean(self.reference.each_mm) / fmean(self.references_mm_h)
        gauge_mm_h = [run.gauge_mm_h or 0.0 for run in self.runs]
        inputs = self._scatter(gauge_mm_h, self.references_mm_h, "mm/h") | {
            "gauge resolution": rectangular(0, self._minute_rounding_mm_h, unit="mm/h"),
            "time of flow": rectangular(flow_s, self._timing_s, unit="s"),
        }
        if self.influences.has_target and len(self._minute_errors) > len(self.runs):
            # Two or three runs say too little of their scatter, and their minutes say more.
            inputs["repeatability"] = replace(readings(self._minute_errors, unit="mm/h"), value=0.0)
        inputs |= self._evaporation([1.0] * len(self.runs), "mm/h")
        return _model("error of intensity", "mm/h", error, inputs | self.reference.inputs)

    @property
    def gauges_mm_h(self) -> list[float]:
        """With what evaporated from the bucket put back."""
        lost_mm_h = self.influences.evaporation_mm_h
        return [(run.gauge_mm_h or 0.0) + lost_mm_h(run) for run in self.runs]

    @property
    def references_mm_h(self) -> list[float]:
        """Each run's reference intensity; none if the times of flow are unknown."""
        return [3600 * mm / s for mm, s in zip(self.reference.each_mm, self._flows_s, strict=False)]

    @property
    def flow_s(self) -> float | None:
        return fmean(self._flows_s) if self._flows_s else None

    @property
    def reference_mm_h(self) -> float | None:
        return fmean(self.references_mm_h) if self._flows_s else None

    def _scatter(
        self, gauge: Sequence[float], reference: Sequence[float], unit: str
    ) -> dict[str, Input]:
        """A dose that varies moves both readings, so only their differences scatter."""
        plan = self.influences.plan
        if plan.scatter == "independent":
            balance_g = map(self.influences.water.balance_g, self.runs)
            return {
                "gauge": readings(gauge, bayesian=plan.bayesian, unit=unit),
                "balance": readings(balance_g, bayesian=plan.bayesian, unit="g"),
            }
        differences = [shown - true for shown, true in zip(gauge, reference, strict=True)]
        scatter = readings(differences, bayesian=plan.bayesian, unit=unit)
        return {
            "gauge": exact(fmean(gauge), unit=unit),
            "balance": exact(self.reference.balance_g, unit="g"),
            "repeatability": replace(scatter, value=0.0),
        }

    def _gauge_inputs(self) -> dict[str, Input]:
        influences, water = self.influences, self.influences.water
        terms, ends = influences.plan.terms, self.reference.ends
        rounding_mm = influences.resolution_mm / 2
        if water.gauge_flicker_mm2 is not None:
            rounding_mm = math.sqrt(3) * rounding_u(water.gauge_flicker_mm2, 2 * rounding_mm)
        half_widths_mm = {
            "gauge resolution": ends * rounding_mm,
            "gauge evaporation": depth_mm(terms.gauge_evaporation_g, water.area_cm2),
        }
        if water.arrangement == "gauge" and influences.tips:
            half_widths_mm["tipping"] = depth_mm(self._tipping_g, water.area_cm2)
        inputs = {name: rectangular(0, half, unit="mm") for name, half in half_widths_mm.items()}
        return inputs | self._evaporation([run.span_s / 3600 for run in self.runs], "mm")

    def _evaporation(self, hours: Sequence[float], unit: str) -> dict[str, Input]:
        """From the bucket, as its blanks show it, over these hours of each run."""
        water = self.influences.water
        if not water.gauge_blanks.measured:
            return {}
        lost = (
            [each * part for part in water.gauge_evaporation_mm_h(run)]
            for run, each in zip(self.runs, hours, strict=True)
        )
        value, u, change = map(fmean, zip(*lost, strict=True))
        return {
            "gauge evaporation": normal(value, u, unit=unit),
            "gauge evaporation change": rectangular(0, change, unit=unit),
        }

    @property
    def _tipping_g(self) -> float:
        """What tips lose is the gauge's own error. In doubt is one tip at each end of a chain."""
        most_g = self.influences.plan.terms.tipping_g
        if not (self.influences.water.rules.measures_terms and self.flow_s):
            return most_g
        in_a_tip_g = _LONGEST_TIP_S * self.reference.balance_g / self.flow_s
        return self.reference.ends * min(most_g, in_a_tip_g)

    @property
    def _minute_errors(self) -> list[float]:
        pairs = zip(self.runs, self.references_mm_h, strict=True)
        return [shown - true for run, true in pairs for shown in run.minutes_mm_h]

    @property
    def _minute_rounding_mm_h(self) -> float:
        """A steady flow rounds the same way in every minute, unless the gauge's noise stirs it."""
        interval = self.influences.intensity_resolution_mm_h
        errors = self._minute_errors
        if not self.influences.water.rules.measures_terms or len(errors) < 2:
            return interval / 2
        return math.sqrt(3) * rounding_u(_SURE_FLICKER * pvariance(errors), interval)

    @property
    def _timing_s(self) -> float:
        """The balance times each run afresh; the pump's delays are the same in all."""
        within_s = fmean(run.flow_within_s for run in self.runs)
        if all(run.timed_by_balance for run in self.runs):
            return math.hypot(within_s / math.sqrt(len(self.runs)), _CLOCK * fmean(self._flows_s))
        return within_s + self.influences.plan.terms.time_s

    @property
    def _flows_s(self) -> list[float]:
        return [run.flow_s for run in self.runs if run.flow_s]


def _model(
    measurand: str, unit: str, function: Callable[..., Values], inputs: dict[str, Input]
) -> Model:
    """A term that is exactly nothing is left out."""
    kept = {
        name: given
        for name, given in inputs.items()
        if given.value or given.u or name == "repeatability"
    }
    return Model(measurand, unit, function, kept, units=_UNITS)


def _gauge(given: Values) -> Quantity:
    return sum(given[name] for name in _GAUGE_PARTS if name in given)
