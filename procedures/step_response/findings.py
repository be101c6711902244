"""Computes the response times and their budgets from the repeated edges."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from labctl.bench import Evidence, Setup, WeighedWater
from labctl.metrology import air_density, volume_ml, water_density
from labctl.uncertainty import (
    Budget,
    Input,
    Model,
    exact,
    normal,
    propagate_all,
    readings,
    rectangular,
)
from procedures.step_response.edges import SHARE_AT_TAU, Direction, Edge, edges, switching
from procedures.step_response.lag import FITS, LagFit, drift, fit_lag
from procedures.step_response.observations import Pulse, Switched
from procedures.step_response.plan import StepResponsePlan

# A fitted time constant is off by about twice as much as the height that it was fitted under.
_TAU_PER_HEIGHT = 2.0
_NAMES = ("time to 63 %", "delay", "time constant")


@dataclass(frozen=True)
class Instrument:
    """The properties of the gauge's intensity output that the evaluation assumes."""

    name: str
    cycle_s: float
    resolution_mm_h: float
    threshold_mm_h: float
    by_hand: bool

    @classmethod
    def of(cls, pulses: Sequence[Pulse], plan: StepResponsePlan, setup: Setup) -> "Instrument":
        gauge, by_hand = setup.gauge, isinstance(pulses[0].flow, Switched)
        cycle_s = plan.cycle_s if by_hand and plan.cycle_s is not None else gauge.cycle_s
        resolution, threshold = gauge.intensity_resolution_mm_h, gauge.intensity_threshold_mm_h
        if not by_hand:
            return cls(gauge.intensity_name, cycle_s, resolution, threshold, by_hand)
        # Whatever the bench's gauge is, these readings show how fine they are and how low they go.
        shown = sorted({0.0, *(mm_h for pulse in pulses for mm_h in pulse.gauge_mm_h)})
        resolution = min(high - low for low, high in pairwise(shown))
        threshold = min(threshold, *(mm_h for mm_h in shown if mm_h))
        return cls("the intensity written down", cycle_s, resolution, threshold, by_hand)


@dataclass(frozen=True)
class Finding:
    """The response times for one direction at one intensity.

    Only a lag that fits has a `delay` and a `tau`.
    """

    pulses: Sequence[Pulse]
    reference_mm_h: float
    edges: Sequence[Edge]
    fit: LagFit
    t63: Budget
    delay: Budget | None = None
    tau: Budget | None = None

    @property
    def nominal_mm_h(self) -> float:
        return self.pulses[0].intensity_mm_h

    @property
    def direction(self) -> Direction:
        return self.edges[0].direction

    @property
    def label(self) -> str:
        return f"{self.nominal_mm_h:g} mm/h, {self.direction}"


def findings(
    evidence: Evidence, plan: StepResponsePlan, gauge: Instrument, water: WeighedWater
) -> list[Finding]:
    """Rise, then fall, in rising order of intensity."""
    grouped: dict[float, list[Pulse]] = defaultdict(list)
    for pulse in evidence.of(Pulse):
        grouped[pulse.intensity_mm_h].append(pulse)
    grams_per_mm = _grams_per_mm(water)
    found = []
    for _, pulses in sorted(grouped.items()):
        flows = [switching(pulse, grams_per_mm) for pulse in pulses]
        both = [edges(*pair, gauge.cycle_s) for pair in zip(pulses, flows, strict=True)]
        clock = _clock_inputs(pulses, flows, plan, gauge)
        for alike in zip(*both, strict=True):
            fit = fit_lag(alike, gauge.resolution_mm_h, gauge.threshold_mm_h)
            models = [_t63_model(alike, gauge, clock), *_lag_models(alike, fit, clock)]
            budgets = propagate_all(models, trials=plan.trials, seed=evidence.seed)
            reference_mm_h = fmean(flow.reference_mm_h for flow in flows)
            found.append(Finding(pulses, reference_mm_h, alike, fit, *budgets))
    return found


def named_budgets(found: Sequence[Finding]) -> dict[str, Budget]:
    return {
        f"{name} of the {each.direction} at {each.nominal_mm_h:g} mm/h": budget
        for each in found
        for name, budget in zip(_NAMES, (each.t63, each.delay, each.tau), strict=True)
        if budget
    }


def _grams_per_mm(water: WeighedWater) -> float:
    """The rate only names the step, so the water is taken to be as warm as the air."""
    air_c, humidity, pressure = (given.value for given in water.room.inputs())
    air = air_density(air_c, humidity, pressure)
    dipping = fmean(water.supply.dipping_fractions) if water.arrangement == "supply" else 0
    ml_per_g: float = volume_ml(1 - dipping, water_density(air_c), air)
    return water.area_cm2 / 10 / ml_per_g


def _clock_inputs(
    pulses: Sequence[Pulse], flows: Sequence[Switched], plan: StepResponsePlan, gauge: Instrument
) -> dict[str, Input]:
    """What shifts every time alike. The cycle counts in full: its phase is not ours to know."""
    u_step_s = math.hypot(fmean(flow.u_s for flow in flows), plan.timing_s / math.sqrt(3))
    return {
        "weighing cycle": rectangular(0, gauge.cycle_s / 2, unit="s"),
        "moment of step": normal(0, u_step_s, unit="s"),
        "moment of poll": rectangular(0, fmean(pulse.poll_within_s for pulse in pulses), unit="s"),
    }


def _t63_model(alike: Sequence[Edge], gauge: Instrument, clock: dict[str, Input]) -> Model:
    def seconds_for(share: float) -> float:
        """How far the time moves if the 63 % mark is off by this share of the step."""
        later = fmean(edge.time_short_of(SHARE_AT_TAU + share) for edge in alike)
        return (later - fmean(edge.time_short_of(SHARE_AT_TAU - share) for edge in alike)) / 2

    height_mm_h = fmean(edge.steady.mm_h for edge in alike)
    sparse_s = max(fmean(edge.gap_s for edge in alike) - gauge.cycle_s, 0.0)
    half_widths_s = {
        "resolution": seconds_for(gauge.resolution_mm_h / 2 / height_mm_h),
        "steady value": seconds_for(min(SHARE_AT_TAU * drift(alike), 0.3)),
        "interpolation": round(sparse_s / 2, 2),
    }
    inputs = {name: rectangular(0, half, unit="s") for name, half in half_widths_s.items()}
    return _sum("time to 63 %", [edge.t63_s for edge in alike], clock | inputs)


def _lag_models(alike: Sequence[Edge], fit: LagFit, clock: dict[str, Input]) -> list[Model]:
    if fit.verdict != FITS or len(alike) < 2:
        return []
    height = {
        "steady value": rectangular(0, _TAU_PER_HEIGHT * drift(alike) * fit.mean.tau_s, unit="s")
    }
    return [
        _sum("delay", [lag.delay_s for lag in fit.lags], clock | height),
        _sum("time constant", [lag.tau_s for lag in fit.lags], height),
    ]


def _sum(measurand: str, repeats_s: Sequence[float], terms: dict[str, Input]) -> Model:
    mean = readings(repeats_s, unit="s") if len(repeats_s) > 1 else exact(repeats_s[0], unit="s")
    inputs = {"repeats": mean} | {name: term for name, term in terms.items() if term.u}
    return Model(measurand, "s", lambda **parts: sum(parts.values()), inputs)
