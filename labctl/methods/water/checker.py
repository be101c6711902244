"""Carries out the checks of the water bench, and lets the operator fix what they find."""

from itertools import count

from drivers.errors import NotAReading
from labctl.framework.bench import Bench
from labctl.journal.prompts import Chore, Prompt
from labctl.methods.water.check_weight import Closure
from labctl.methods.water.checks import UNTEMPERED_K, Leakage, area_mismatch
from labctl.methods.water.doser import Doser
from labctl.methods.water.layout import LOOP_S, WaterLayout
from labctl.methods.water.observations import CheckWeighing, Loop
from labctl.methods.water.operator_tasks import OperatorTasks
from labctl.methods.water.preparation import Preparation
from labctl.methods.water.weighing import WaterBalance
from labctl.metrology.equipment import Weight

# Further off than this, it was the wrong weight, or the outlet was not in the supply.
_WRONG_WEIGHT, _WRONG_OUTLET = 0.05, 0.5
_TOP_UP = 0.2


class Checker:
    """Carries out the checks of the water bench during a run.

    Only the attempt that counts is recorded; the journal has a warning for each other attempt. A
    closing check is repeated only after a handling mistake. Any other fault that it finds has
    affected the runs, so a repeat must not hide it.
    """

    def __init__(
        self,
        bench: Bench,
        layout: WaterLayout,
        scale: WaterBalance,
        doser: Doser,
        preparation: Preparation,
    ) -> None:
        self._bench = bench
        self._layout = layout
        self._scale = scale
        self._doser = doser
        self._preparation = preparation
        self._chores = OperatorTasks(bench, layout)

    def confirm_area(self) -> None:
        if mismatch := area_mismatch(10 * self._layout.ml_per_mm, self._layout.gauge):
            self._bench.warn(mismatch)
            detail = (
                f"{mismatch} Stop, correct area_cm2 in the plan, and start again. If you go on, "
                "the result carries a failed check unless the water bears the plan out."
            )
            text = "The plan's area is not the gauge's"
            self._bench.ask(Prompt(text=text, detail=detail, choices=("go on", "stop")))

    def check_water_temperature(self) -> None:
        if not self._bench.has("water") or (air_c := self._bench.room.temperature_c) is None:
            return
        for attempt in count(1):
            try:
                apart_k = abs(self._bench.water.read() - air_c)
            except NotAReading:
                return
            failure = f"The water's thermometer lies {apart_k:.1f} K from the air's."
            advice = "Change the water or let it stand, and see that the probe is in it."
            if apart_k <= UNTEMPERED_K or not self._chores.will_mend(failure, advice, attempt):
                return

    def check_balance_if_adjusted(self, volume_ml: float) -> None:
        """With the working load on, so that a tube or cable that bears a part of it shows too."""
        if (weight := self._layout.check_weight) is None:
            return
        checked = max((each.entry for each in self._bench.recorded(CheckWeighing)), default=0)
        if checked > self._chores.latest()["adjust balance"].entry:
            return
        advice = (
            "See that it was the right weight, and that no tube or cable touches what stands on "
            "the balance. The balance will be adjusted again."
        )
        for attempt in count(1):
            if (weighing := self._weigh(weight, closing=False)) is None:
                return
            closure = Closure.of(weighing, self._bench.setup)
            if closure.holds or not self._chores.will_mend(_off(closure), advice, attempt):
                self._keep(weighing, closure)
                return
            self._preparation.adjust_again(volume_ml)

    def check_line(self) -> None:
        """Leaves the line full, and its outlet over the gauge."""
        self._chores.lead_outlet_to_supply()
        self._loop(closing=False)
        self._chores.lead_outlet_to_gauge()
        self._scale.zero()

    def close(self) -> None:
        """The operator's part comes first, so that nobody need wait for the pump."""
        if weight := self._layout.check_weight:
            self._check_balance_again(weight)
        if self._layout.checks_line:
            self._chores.lead_outlet_to_supply()
            self._loop(closing=True)

    def _check_balance_again(self, weight: Weight) -> None:
        advice = "See that it was the right weight, and change nothing else."
        for attempt in count(1):
            if (weighing := self._weigh(weight, closing=True)) is None:
                return
            closure = Closure.of(weighing, self._bench.setup)
            is_slip = abs(closure.deviation_g) > _WRONG_WEIGHT * weight.nominal_g
            if not (is_slip or closure.holds):
                self._bench.warn(_off(closure))
            if not (is_slip and self._chores.will_mend(_off(closure), advice, attempt)):
                self._keep(weighing, closure)
                return

    def _weigh(self, weight: Weight, *, closing: bool) -> CheckWeighing | None:
        """The balance must be zeroed again before it weighs anything else."""
        scale, weighing = self._scale, None
        with self._bench.turn(f"the weight {weight.marking}"):
            scale.zero()
            self._chores.put_on_check_weight(weight)
            try:
                net_g = scale.steady_indication()
                weighing = CheckWeighing(
                    marking=weight.marking,
                    net_g=net_g,
                    resolution_g=scale.interval_g,
                    closing=closing,
                )
            except NotAReading as fault:
                self._bench.warn(
                    f"The balance could not weigh the weight {weight.marking}. {fault}"
                )
            self._chores.take_off_check_weight(weight)
        return weighing

    def _keep(self, weighing: CheckWeighing, closure: Closure) -> None:
        self._bench.record(weighing, f"Check weight {weighing.marking}: {closure.figures}")

    def _loop(self, *, closing: bool) -> None:
        advice = "See that the outlet is in the supply" + (
            ", and change nothing else." if closing else ", and look for drops along the line."
        )
        for attempt in count(1):
            leakage = Leakage.of(loop := self._circulate(closing=closing))
            if leakage.holds:
                break
            failure = f"Pumped back into the supply, the water was short by {leakage.figures}."
            if closing and leakage.share < _WRONG_OUTLET:
                self._bench.warn(failure)
                break
            chore: Chore = "lead outlet to supply" if closing else "mend water line"
            if not self._chores.will_mend(failure, advice, attempt, chore):
                break
        self._bench.record(loop, f"Water line: lost {leakage.figures}")

    def _circulate(self, *, closing: bool) -> Loop:
        """A loss may be evaporation or drift, so only then is the standing supply followed too."""
        self._bench.instruct(Prompt(text="Checking the line", detail="Leave the bench untouched."))
        self._scale.zero()
        # The runs leave the line full, unless a break has let it drain.
        is_full = closing and not self._bench.resumed
        filling_ml = self._layout.plan.line_ml * (_TOP_UP if is_full else 1.0)
        loop = Loop(
            rate_ml_min=self._layout.brisk_ml_min,
            flowing=self._doser.circulate(LOOP_S, filling_ml),
            resolution_g=self._scale.interval_g,
            closing=closing,
        )
        if Leakage.of(loop).holds:
            return loop
        standing = self._doser.trace(LOOP_S, self._scale.steady_indication)
        return loop.model_copy(update={"standing": standing})


def _off(closure: Closure) -> str:
    return f"The balance was off the weight {closure.weight.marking} by {closure.figures}."
