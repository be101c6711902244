"""The data that all doses of a session share: the balance, the room, the supply and the blanks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import fmean
from typing import Self

from labctl.framework.conditions import Conditions
from labctl.framework.observations import Evidence, WaterTemperature
from labctl.methods.water.blanks import Blanks, Drift, Measured
from labctl.methods.water.editions import Rules, rules_of
from labctl.methods.water.layout import usual_ml
from labctl.methods.water.observations import (
    Blank,
    CoarseInterval,
    Delivery,
    GaugeBlank,
    Loop,
    SupplyMeasured,
)
from labctl.methods.water.plan import Arrangement, Supply, WaterPlan, WaterTerms, sign_of
from labctl.metrology.gravimetry import drift, flicker, rounding_u, trend
from labctl.uncertainty import Input, normal, rectangular

# Open water indoors loses about 1 mm a day.
_USUAL_MOST_MM_DAY = 3.0
_USUAL_RESOLUTION_G = 0.01
_USUAL_LINE_G, _DROP_G = 0.2, 0.05
_RUNS_TO_JUDGE_DROPS_BY = 2


@dataclass(frozen=True)
class Temperature:
    """The water's temperature.

    `measured` is None for water that is taken to be as warm as the air.
    """

    measured: Input | None
    statement: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class MeteredWater:
    """The data that all doses of a session share.

    `resolution_g` is the balance's coarsest. `zeroed` deliveries were each read from zero. `cycles`
    weighings of the gauge make one reading.
    """

    evidence: Evidence
    terms: WaterTerms
    room: Conditions
    temperature: Temperature
    supply: Supply
    arrangement: Arrangement
    area_cm2: float
    resolution_g: float
    zeroed: bool = False
    cycles: int = 1

    @classmethod
    def of(cls, evidence: Evidence, plan: WaterPlan, terms: WaterTerms | None = None) -> Self:
        setup, terms, supply = evidence.setup, terms or WaterTerms(), plan.supply
        room = Conditions.of(evidence, plan)
        for sizes in evidence.of(SupplyMeasured):
            supply = supply.model_copy(update=sizes.model_dump(include={"tube_mm", "vessel_mm"}))
        finest_g = setup.balance.resolution_g if setup.balance else _USUAL_RESOLUTION_G
        return cls(
            evidence,
            terms,
            room,
            _temperature(evidence, terms.water_k, room.temperature_c.mean),
            supply,
            plan.arrangement_on(setup),
            plan.area_of(setup.gauge),
            max([finest_g, *(each.resolution_g for each in evidence.of(CoarseInterval))]),
            cycles=plan.settling.cycles,
        )

    def foreseen(self) -> Self:
        """A copy that assumes that the closing blanks will find what the last blanks did."""
        seen = self.evidence.observations
        update = {"entry": seen[-1].entry + 2, "closing": True}
        last = (*self.evidence.of(GaugeBlank)[-1:], *self.evidence.of(Blank)[-1:])
        to_come = (blank.model_copy(update=update) for blank in last)
        return replace(self, evidence=replace(self.evidence, observations=(*seen, *to_come)))

    def balance_g(self, delivery: Delivery) -> float:
        return sign_of(self.arrangement) * (delivery.balance_end_g - delivery.balance_start_g)

    def rough_mm(self, delivery: Delivery) -> float:
        """For comparing runs, in a usual room. A result comes from the full model."""
        grams = self.balance_g(delivery) + self.evaporation_g(delivery)[0]
        return usual_ml(grams, self.arrangement, self.supply) / self.ml_per_mm

    @property
    def ml_per_mm(self) -> float:
        return self.area_cm2 / 10

    @property
    def is_checked(self) -> bool:
        """Whether the bench made its own checks, and so measured what is otherwise assumed."""
        return self.rules.measures_terms

    @cached_property
    def rules(self) -> Rules:
        rules = rules_of(self.evidence.setup)
        return rules.for_written_readings() if self.zeroed else rules

    @cached_property
    def balance_blanks(self) -> Blanks:
        """How the balance drifted with the pump at rest."""
        fit = trend if self.rules.has_full_blanks else drift
        return self._blanks(
            Measured(each.entry, each.closing, fit(each.times_s, each.balance_g, self.resolution_g))
            for each in self.evidence.of(Blank)
        )

    @cached_property
    def gauge_blanks(self) -> Blanks:
        """The blanks of the gauge's bucket, in grams on the plan's area.

        If they are too noisy to measure evaporation, labctl assumes 0 to 3 mm a day.
        """
        interval_g = self.evidence.setup.gauge.resolution_mm * self.ml_per_mm
        half_g_s = _USUAL_MOST_MM_DAY / 2 / 86_400 * self.ml_per_mm
        blanks = self._blanks(
            Measured(
                each.entry,
                each.closing,
                trend(each.times_s, [mm * self.ml_per_mm for mm in each.levels_mm], interval_g),
            )
            for each in self.evidence.of(GaugeBlank)
        )
        return replace(blanks, usual=Drift(-half_g_s, half_g_s / math.sqrt(3)))

    @property
    def assumes_gauge_evaporation(self) -> bool:
        blanks = self.gauge_blanks
        return any(blanks.during(each) is blanks.usual for each in self.evidence.of(Delivery))

    def evaporation_g(self, delivery: Delivery) -> tuple[float, float]:
        """What to add to the balance's water for evaporation, by the blanks, and its u."""
        rate, span_s = self.balance_blanks.during(delivery), delivery.span_s
        return 0.0 - sign_of(self.arrangement) * rate.g_s * span_s, rate.u_g_s * span_s

    def gauge_evaporation_mm_h(self, delivery: Delivery) -> tuple[float, float, float]:
        """What a bucket lost to the room's air: its value, its u, and a half-width for change."""
        rate, scale = self.gauge_blanks.during(delivery), 3600 / self.ml_per_mm
        return 0.0 - scale * rate.g_s, scale * rate.u_g_s, scale * rate.change_g_s

    @cached_property
    def gauge_flicker_mm2(self) -> float | None:
        """The variance of one weighing of a bucket at rest, if a blank showed it."""
        blanks = self.evidence.of(GaugeBlank)
        return fmean(flicker(each.levels_mm) for each in blanks) if blanks else None

    @property
    def run_noise_mm(self) -> float:
        """The least that a run's error scatters by: noise, rounding and a drop, at both ends."""
        flicker_mm2, gauge = self.gauge_flicker_mm2 or 0.0, self.evidence.setup.gauge
        held_mm = (self.line_g if self.arrangement == "supply" else _DROP_G) / self.ml_per_mm
        rounding_mm = rounding_u(flicker_mm2, gauge.resolution_mm)
        return math.sqrt(2 * (flicker_mm2 / self.cycles + rounding_mm**2 + held_mm**2 / 12))

    @cached_property
    def line_g(self) -> float:
        """By how much the water in the line may differ between two readings.

        Pumped back into the supply, it is all that moves the balance, at every phase of the pump.
        """
        if self.terms.line_g is not None:
            return self.terms.line_g
        traces = [loop.flowing for loop in self.evidence.of(Loop)]
        flickers = [flicker(trace.balance_g) for trace in traces]
        return max(math.sqrt(3 * max(flickers)), _DROP_G) if traces else _USUAL_LINE_G

    @cached_property
    def drop_g(self) -> float:
        """What may fall between the readings of balance and gauge.

        The next run's first weighing comes after both, and would show it.
        """
        runs = pairwise(self.evidence.of(Delivery) if self.rules.measures_terms else ())
        late_g = [
            abs(run.balance_start_g - last.balance_end_g) for last, run in runs if run.follows_on
        ]
        if len(late_g) < _RUNS_TO_JUDGE_DROPS_BY:
            return self.terms.drop_g
        return min(max(*late_g, self.resolution_g), self.terms.drop_g)

    def _blanks(self, measured: Iterable[Measured]) -> Blanks:
        change = self.terms.evaporation_change_percent / 100
        return Blanks(list(measured), change)


def _temperature(evidence: Evidence, within_k: float, air_c: float) -> Temperature:
    samples = evidence.of(WaterTemperature)
    if not samples:
        return Temperature(None, f"The water was taken to be within {within_k:g} K of the air.")
    indications = [sample.water_c for sample in samples]
    mean_c, half_range_k = fmean(indications), (max(indications) - min(indications)) / 2
    if all(sample.typed for sample in samples):
        temperature = rectangular(mean_c, within_k + half_range_k, unit="°C")
        source, warnings = "as entered by the operator", []
    else:
        corrected = evidence.setup.equipment.correct("water_c", mean_c)
        u = math.hypot(corrected.u, half_range_k / math.sqrt(3))
        temperature = normal(corrected.value, u, unit="°C")
        source, warnings = "as measured", [corrected.warning] if corrected.warning else []
    if abs(temperature.value - air_c) > within_k:
        warnings.append(
            f"The water, at {temperature.value:.1f} °C, was more than {within_k:g} K from the "
            f"air's {air_c:.1f} °C: it had not reached room temperature."
        )
    statement = f"Water temperature, {source}: {temperature.value:.1f} °C."
    return Temperature(temperature, statement, tuple(warnings))
