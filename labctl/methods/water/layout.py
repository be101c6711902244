"""Works out a water plan for one bench: the arrangement, the units, and the possible doses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from drivers.roles import BalanceFacts, GaugeFacts, PumpFacts
from labctl.errors import InputError
from labctl.framework.setup import Setup
from labctl.framework.steps import Outline, Step
from labctl.methods.water.check_weight import choose_check_weight
from labctl.methods.water.editions import Rules, rules_of
from labctl.methods.water.plan import Arrangement, Supply, WaterPlan, sign_of
from labctl.metrology.densities import CONVENTIONAL_AIR, water_density
from labctl.metrology.equipment import Weight
from labctl.metrology.gravimetry import volume_ml

TRIM_ML = 10.0
LOOP_S = 90.0
LONGEST_BLANK_S = 1800.0
# A supply holds more than is drawn, so that the tube's end stays under water.
RESERVE = 1.1
_BRISK_ML_MIN = 30.0
_SYRINGE_TOP_UP_ML = 5.0
# Room for a pump that gives more than it is set to.
ALLOWANCE = 1.05
# The Pluvio² warns from this part of its capacity on.
_BUCKET_FULL = 0.8
_LEAST_SCALE_INTERVALS = 100
_USUAL_WATER_C = 20.0
# A bucket's blank takes at most this share of the doses' time, and need not outlast the time in
# which this share of the lowest intensity comes to a scale interval.
_BLANK_SHARE, _NEGLIGIBLE_LOSS = 0.055, 0.002
# A usual blank finds evaporation to this many scale intervals over its length.
_BLANK_U_INTERVALS = 0.19
# Guesses at an operator's pace, and at one steady reading of the balance.
_CHORES_S, _CHECK_WEIGHT_S, _OUTLET_S, _REFILL_S, _WEIGHING_S = 200.0, 20.0, 15.0, 65.0, 2.0


def usual_ml(water_g: float, arrangement: Arrangement, supply: Supply) -> float:
    dipping = fmean(supply.dipping_fractions) if arrangement == "supply" else 0
    water = water_density(_USUAL_WATER_C)
    return float(volume_ml(water_g * (1 - dipping), water, CONVENTIONAL_AIR))


@dataclass(frozen=True)
class Dose:
    """A dose of water in the gauge's terms: intensity, duration and amount."""

    intensity_mm_h: float
    seconds: float

    @property
    def amount_mm(self) -> float:
        return self.intensity_mm_h * self.seconds / 3600


@dataclass(frozen=True)
class DoseStep(Step):
    dose: Dose


@dataclass(frozen=True)
class WaterLayout:
    plan: WaterPlan
    arrangement: Arrangement
    gauge: GaugeFacts
    balance: BalanceFacts
    pump: PumpFacts
    rules: Rules
    check_weight: Weight | None = None

    @classmethod
    def of(cls, plan: WaterPlan, setup: Setup) -> "WaterLayout":
        if setup.balance is None or setup.pump is None:
            raise InputError("Pumped water needs a [balance] and a [pump] in the bench file.")
        if plan.arrangement == "supply" and setup.pump.syringe_ml is not None:
            raise InputError(
                "A syringe cannot be a weighed supply: its water is carried by the pump. "
                'Set arrangement = "gauge" in the plan, or use a peristaltic pump.'
            )
        arrangement, rules = plan.arrangement_on(setup), rules_of(setup)
        layout = cls(plan, arrangement, setup.gauge, setup.balance, setup.pump, rules)
        if not rules.checks_bench:
            return layout
        spare_g = setup.balance.capacity_g - RESERVE * layout.vessel_ml
        weight = choose_check_weight(plan.check_weight, setup, setup.balance, spare_g)
        return replace(layout, check_weight=weight)

    @property
    def is_checked(self) -> bool:
        return self.rules.checks_bench

    @property
    def checks_line(self) -> bool:
        """A balance under the gauge weighs only what arrives, so there a leak does no harm."""
        return self.rules.checks_bench and self.arrangement == "supply" and self.plan.check_line

    @property
    def reads_gauge_in_blank(self) -> bool:
        return self.rules.has_full_blanks and self.gauge.capacity_mm is not None

    @property
    def brisk_ml_min(self) -> float:
        return max(min(_BRISK_ML_MIN, 0.8 * self.pump.max_ml_min), self.pump.min_ml_min)

    @property
    def ml_per_mm(self) -> float:
        return self.plan.area_of(self.gauge) / 10

    @property
    def sign(self) -> float:
        return sign_of(self.arrangement)

    @property
    def vessel_ml(self) -> float:
        return self.plan.vessel_g or self.balance.capacity_g / 2

    @property
    def source_ml(self) -> float:
        return self.pump.syringe_ml or self.vessel_ml

    @property
    def priming_ml(self) -> float:
        return self.plan.line_ml + TRIM_ML

    @property
    def top_up_ml(self) -> float:
        """Priming after a refill. A syringe's line stays full; a dipping tube draws air."""
        return _SYRINGE_TOP_UP_ML if self.pump.syringe_ml else self.plan.line_ml

    @property
    def full_level_mm(self) -> float | None:
        return self.gauge.capacity_mm and _BUCKET_FULL * self.gauge.capacity_mm

    @property
    def rest_s(self) -> float:
        """From the end of a dose until the gauge can be read."""
        return self.plan.drip_s + self.gauge.delay_s

    @property
    def reading_s(self) -> float:
        return self.plan.settling.cycles * self.gauge.cycle_s

    def weighed_mm(self, water_g: float) -> float:
        """For the operator's eye, in a usual room. A result comes from the full model."""
        return usual_ml(water_g, self.arrangement, self.plan.supply) / self.ml_per_mm

    def volume_ml(self, dose: Dose) -> float:
        return dose.amount_mm * self.ml_per_mm

    def rate_ml_min(self, dose: Dose) -> float:
        return dose.intensity_mm_h * self.ml_per_mm / 60

    def can_give(self, dose: Dose) -> bool:
        return not (self._rate_refusal(dose) or self._volume_refusal(dose))

    def blank_length_s(self, steps: Sequence[DoseStep], least_s: float) -> float:
        """A bucket reads so coarsely that its blank must be longer than the balance needs."""
        if not (least_s and steps and self.reads_gauge_in_blank):
            return least_s
        interval_mm = self.gauge.resolution_mm
        if wanted_mm_h := self.plan.evaporation_u_mm_h:
            seconds = 3600 * _BLANK_U_INTERVALS * interval_mm / wanted_mm_h
        else:
            lowest_mm_h = min(step.dose.intensity_mm_h for step in steps)
            enough_s = 3600 * interval_mm / (_NEGLIGIBLE_LOSS * lowest_mm_h)
            seconds = min(_BLANK_SHARE * sum(step.seconds for step in steps), enough_s)
        return max(least_s, min(seconds, LONGEST_BLANK_S))

    def opening_steps(self, blank_s: float) -> tuple[Step, Step]:
        """The operator's work with the checks, then the wait for the first dose."""
        line_s, trim_s = self._flush_s(self.plan.line_ml), self._flush_s(TRIM_ML)
        delay_s = self.gauge.delay_s
        blank_s += delay_s if self.reads_gauge_in_blank else 0.0
        wait_s = max(self.gauge.silence_s, trim_s + max(delay_s, blank_s)) + self.reading_s
        chores_s = _CHORES_S + self._checks_s + (_OUTLET_S if self.checks_line else 0.0)
        return (
            Step("preparation", "Preparation and checks", chores_s, attended=True),
            Step("priming", "Priming and blank", wait_s + (0.0 if self.checks_line else line_s)),
        )

    def closing_steps(self, steps: Sequence[DoseStep], blank_s: float) -> list[Step]:
        """Their keys name the last dose, so that every series of a procedure has its own."""
        if not (steps and self.rules.checks_bench):
            return []
        blank = Step(f"blank after {steps[-1].key}", "Closing blank", blank_s)
        checks = Step(
            f"checks after {steps[-1].key}", "Closing checks", self._checks_s, attended=True
        )
        return [step for step in (blank, checks) if step.seconds]

    def outline(self, steps: Sequence[DoseStep], blank_s: float = 0.0) -> Outline:
        """Raises `InputError` for a dose that the pump, balance or bucket cannot manage.

        `blank_s` is the one that `WaterRig` will be given.
        """
        doses = [step.dose for step in steps]
        if self.arrangement == "supply" and self.vessel_ml >= self.balance.capacity_g:
            raise InputError(
                f"vessel_g = {self.vessel_ml:g} leaves nothing of the balance's "
                f"{self.balance.capacity_g:g} g for the vessel itself."
            )
        for dose in dict.fromkeys(doses):
            if why := self._rate_refusal(dose) or self._volume_refusal(dose):
                raise InputError(f"{dose.intensity_mm_h:g} mm/h cannot be run: {why}")
        litres = self._water_ml(doses) / 1000
        weighed = {
            "supply": "a supply vessel on the balance, the pump's tube hanging free in it",
            "gauge": "the gauge on the balance, with a container for any water that it lets out",
        }
        water = f"{litres + 0.05:.1f} L of pure water at room temperature"
        needs = [water, weighed[self.arrangement]]
        if not self.rules.checks_bench:
            return Outline(steps, needs)
        blank_s = self.blank_length_s(steps, blank_s)
        around = (
            self.opening_steps(blank_s),
            self._with_refills(steps),
            self.closing_steps(steps, blank_s),
        )
        weights = [self.check_weight] if self.check_weight else []
        needs += [f"the weight {each.marking}, to check the balance" for each in weights]
        return Outline([step for part in around for step in part], needs, weights)

    def _water_ml(self, doses: Sequence[Dose]) -> float:
        """All that the operator must pour: the supply's filling, and a bucket's preload."""
        pumped_ml = self.priming_ml + ALLOWANCE * sum(map(self.volume_ml, doses))
        filling_ml = self.pump.syringe_ml or RESERVE * self.vessel_ml
        preload_ml = self.plan.least_level_mm * self.ml_per_mm if self.gauge.capacity_mm else 0.0
        return max(pumped_ml + filling_ml - self.source_ml, filling_ml) + preload_ml

    @property
    def _checks_s(self) -> float:
        line_s = _OUTLET_S + self._flush_s(self.plan.line_ml) + LOOP_S + self.plan.drip_s
        return (_CHECK_WEIGHT_S if self.check_weight else 0.0) + (line_s if self.checks_line else 0)

    def _flush_s(self, volume_ml: float) -> float:
        return 60 * volume_ml / self.brisk_ml_min + self.plan.drip_s + _WEIGHING_S

    def _with_refills(self, steps: Sequence[DoseStep]) -> Iterator[Step]:
        """The operator is wanted before a dose for which the water will not last."""
        refill_s = _REFILL_S + self._flush_s(self.top_up_ml) + self.rest_s
        left_ml = self.source_ml - (TRIM_ML if self.checks_line else self.priming_ml)
        for step in steps:
            volume_ml = self.volume_ml(step.dose)
            if is_short := left_ml < ALLOWANCE * volume_ml:
                left_ml = self.source_ml - self.top_up_ml
            left_ml -= volume_ml
            yield (
                replace(step, seconds=step.seconds + refill_s, attended=True) if is_short else step
            )

    def _rate_refusal(self, dose: Dose) -> str:
        low, high = self.pump.min_ml_min, self.pump.max_ml_min
        if low <= self.rate_ml_min(dose) <= high:
            return ""
        per_ml_min = 60 / self.ml_per_mm
        return (
            f"on {10 * self.ml_per_mm:.0f} cm² it takes {self.rate_ml_min(dose):.3g} mL/min, and "
            f"the pump gives {low:.3g} to {high:.3g} mL/min ({low * per_ml_min:.3g} to "
            f"{high * per_ml_min:.3g} mm/h). Change the intensity, or the pump's tube or syringe."
        )

    def _volume_refusal(self, dose: Dose) -> str:
        volume_ml = self.volume_ml(dose)
        if volume_ml < _LEAST_SCALE_INTERVALS * self.balance.resolution_g:
            return (
                f"a balance that reads to {self.balance.resolution_g:g} g cannot weigh "
                f"{volume_ml:.3g} g to 1 %. Make the dose larger."
            )
        for holder, holds_ml in self._holders().items():
            if ALLOWANCE * self.priming_ml > holds_ml:
                return f"priming takes {self.priming_ml:g} mL, and {holder} {holds_ml:.0f} mL."
            if ALLOWANCE * (volume_ml + self.top_up_ml) > holds_ml:
                return (
                    f"a run takes {volume_ml:.0f} mL, besides priming and a margin, and {holder} "
                    f"{holds_ml:.0f} mL. Make the run shorter."
                )
        return ""

    def _holders(self) -> dict[str, float]:
        holders = {"the syringe holds": self.pump.syringe_ml} if self.pump.syringe_ml else {}
        holders["the balance can carry"] = self.balance.capacity_g
        holders["vessel_g allows"] = self.vessel_ml
        if self.full_level_mm:
            room_mm = self.full_level_mm - self.plan.least_level_mm
            holders["the bucket has room for"] = room_mm * self.ml_per_mm
        return holders
