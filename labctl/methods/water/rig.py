"""`WaterRig`: checks, prepares, primes and zeroes the water bench for each dose of a procedure."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from labctl.framework.bench import Bench
from labctl.framework.steps import Step
from labctl.journal.prompts import Chore, Prompt
from labctl.methods.water.blanks import measure_blank
from labctl.methods.water.checker import Checker
from labctl.methods.water.doser import Doser, Flow, wait_until
from labctl.methods.water.layout import ALLOWANCE, Dose, DoseStep, WaterLayout
from labctl.methods.water.meters import Meters, Rest, Sample
from labctl.methods.water.observations import Dosed
from labctl.methods.water.operator_tasks import take_water_temperature
from labctl.methods.water.pairing import UNPROVEN, prove_pairing
from labctl.methods.water.plan import WaterPlan
from labctl.methods.water.preparation import Preparation

_ROUNDS_OF_CHORES = 4
# A blank that begins later than this after a dose tells of another spell of the room's weather.
_ADJOINING_S = 1800.0
# After these the gauge has been handled, and may keep silent about intensity for a while.
_DISTURBING: set[Chore] = {"empty gauge", "put on tare", "stand gauge on balance"}


StepT = TypeVar("StepT", bound=DoseStep)


class WaterRig:
    """A procedure's interface to the water bench.

    Make one in each pass of `acquire`. With `blank_s`, blank runs measure evaporation.
    """

    _rest: Rest
    _dosed_s: float

    def __init__(self, bench: Bench, plan: WaterPlan, blank_s: float = 0.0) -> None:
        self.layout = layout = WaterLayout.of(plan, bench.setup)
        self.evaporation_u_mm_h = plan.evaporation_u_mm_h
        self._bench = bench
        self._blank_s = self._least_blank_s = blank_s
        self._meters = meters = Meters(bench, layout)
        self._doser = Doser(bench, layout, meters)
        self._preparation = Preparation(
            bench, layout, meters.level_mm, meters.scale.steady_indication
        )
        self._checker = Checker(bench, layout, meters.scale, self._doser, self._preparation)
        self._follows_on = False

    def remaining(
        self, steps: Sequence[StepT], choose: Callable[[], StepT | None] | None = None
    ) -> Iterator[StepT]:
        """As `Bench.remaining`, with the bench prepared, primed and zeroed for each step's dose.

        The bench is checked before the first and after the last. With `choose`, `steps` is only a
        forecast: from the blank on, it is asked for each next step until it gives None.
        """
        bench, layout = self._bench, self.layout
        weighed = [dose for dose in bench.recorded(Dosed) if dose.water_g is not None]
        self._dosed_s = weighed[-1].time_s if weighed and layout.rules.checks_bench else -math.inf
        self._blank_s = layout.blank_length_s(steps, self._least_blank_s)
        closing = layout.closing_steps(steps, self._blank_s)
        ahead = [step for step in steps if not bench.has_finished(step)]
        if choose and bench.has_finished(layout.opening_steps(self._blank_s)[-1]):
            upcoming = None if any(map(bench.has_finished, closing)) else choose()
            ahead = [upcoming] if upcoming else []
        if ahead:
            self._begin(ahead[0].dose)
            for step in bench.remaining(iter(choose, None) if choose else ahead):
                self._make_ready(step.dose)
                yield step
                self._dosed_s = bench.now() if layout.rules.checks_bench else -math.inf
        for last in bench.remaining(closing):
            self._close(last)

    def deliver(self, dose: Dose, every_s: float = 20.0, sampled_rest_s: float = 0.0) -> Flow:
        """Pump, wait for the last drop and the gauge's delay, read the balance, then the gauge."""
        self._say(f"Pumping {dose.amount_mm:.2f} mm at {dose.intensity_mm_h:g} mm/h")
        flow = self._doser.deliver(dose, self._rest, every_s, sampled_rest_s)
        flow = replace(flow, follows_on=self._follows_on)
        self._rest, self._follows_on = flow.after, True
        take_water_temperature(self._bench)
        return flow

    @contextmanager
    def stream(self, dose: Dose) -> Iterator[Callable[[], Sample]]:
        """Pump at most this dose, until the block is left. It gets a function that weighs."""
        self._say(f"Pumping at {dose.intensity_mm_h:g} mm/h")
        with self._doser.stream(dose, self._rest) as weigh:
            yield weigh
        self._rest, self._follows_on = self._meters.at_rest(), True
        take_water_temperature(self._bench)

    def _make_ready(self, dose: Dose) -> None:
        """Have any chore done that this dose calls for, then zero balance and gauge."""
        for _ in range(_ROUNDS_OF_CHORES):
            chores = self._preparation.do_what_is_due(self._drawn_ml(dose), self._rest.level_mm)
            if not chores:
                break
            self._checker.check_balance_if_adjusted(self._drawn_ml(dose))
            self._rest, self._follows_on = self._prime_again(chores), False
        else:
            self._bench.stop(
                f"Even after refilling and emptying, the bench has no room for a dose of "
                f"{self._drawn_ml(dose):.0f} mL. Start again with smaller doses."
            )
        if self._follows_on:
            self._rest = self._meters.at_rest()

    def _drawn_ml(self, dose: Dose) -> float:
        """A syringe runs out by its own count, whatever it truly gives."""
        set_ml = self._doser.settings(dose)[0] if self.layout.pump.syringe_ml else 0.0
        return max(set_ml, ALLOWANCE * self.layout.volume_ml(dose))

    def _begin(self, dose: Dose) -> None:
        """The first pass does this in two steps. A later one repeats only what a break undoes."""
        bench, layout = self._bench, self.layout
        if bench.setup.station:
            bench.suspect(UNPROVEN)
        preparation, priming = layout.opening_steps(self._blank_s)
        if bench.has_finished(preparation) and not bench.has_finished(priming):
            # What a broken step recorded is gone, but so is its water.
            bench.record_quietly(Dosed(set_ml=layout.priming_ml, set_ml_min=layout.brisk_ml_min))
        elif bench.resumed and bench.recorded(Dosed):
            # The broken run may have drawn all of its water.
            set_ml, rate = self._doser.settings(dose)
            bench.record_quietly(Dosed(set_ml=set_ml, set_ml_min=rate))
        volume_ml = ALLOWANCE * (layout.volume_ml(dose) + layout.priming_ml)
        is_primed = False
        for is_first in self._as_step(preparation):
            if is_first:
                self._checker.confirm_area()
            self._preparation.begin(volume_ml)
            self._checker.check_balance_if_adjusted(volume_ml)
            silent_until_s = bench.now() + layout.gauge.silence_s
            if is_first:
                self._checker.check_water_temperature()
            if is_primed := is_first and layout.checks_line:
                self._checker.check_line()
        for _ in self._as_step(priming):
            if bench.setup.station:
                self._meters.scale.zero()
                line_ml = 0.0 if is_primed else layout.plan.line_ml
                prove_pairing(bench, layout, self._doser.flush, line_ml)
            elif not is_primed:
                self._prime(layout.plan.line_ml)
            self._doser.trim()
            self._rest = self._settle(silent_until_s, self._blank_s)

    def _as_step(self, step: Step) -> Iterator[bool]:
        """Once round: as this step, or outside any if it is finished. Says which."""
        if self._bench.has_finished(step) or not self.layout.rules.checks_bench:
            yield False
        else:
            yield from (True for _ in self._bench.remaining([step]))

    def _close(self, step: Step) -> None:
        if step.attended:
            self._checker.close()
        else:
            self._meters.scale.zero()
            self._measure_blank(self._blank_s)

    def _prime_again(self, chores: set[Chore]) -> Rest:
        silence_s = self.layout.gauge.silence_s if chores & _DISTURBING else 0.0
        silent_until_s = self._bench.now() + silence_s
        self._prime(self.layout.top_up_ml)
        return self._settle(silent_until_s, self._blank_s if "adjust balance" in chores else 0.0)

    def _prime(self, volume_ml: float) -> None:
        self._say("Priming the line")
        self._meters.scale.zero()
        self._doser.flush(volume_ml)

    def _settle(self, silent_until_s: float, blank_s: float) -> Rest:
        """The blank fills the time in which the gauge is silent or takes in the priming water."""
        taken_in_s = self._bench.now() + self.layout.gauge.delay_s
        ready_s = max(silent_until_s, taken_in_s)
        if blank_s and self.layout.reads_gauge_in_blank:
            self._say("Waiting for the gauge")
            wait_until(self._bench, taken_in_s)
        if blank_s:
            self._measure_blank(blank_s, ready_s - self._bench.now())
        self._say("Waiting for the gauge")
        wait_until(self._bench, ready_s)
        return self._meters.at_rest()

    def _measure_blank(self, seconds: float, idle_s: float = 0.0) -> None:
        self._say("Measuring evaporation")
        if self.layout.reads_gauge_in_blank and self.evaporation_u_mm_h:
            seconds = self._least_blank_s
        closing = self._bench.now() - self._dosed_s < _ADJOINING_S
        measure_blank(
            self._bench,
            self.layout,
            self._meters,
            max(seconds, idle_s),
            self.evaporation_u_mm_h,
            closing=closing,
        )

    def _say(self, text: str) -> None:
        self._bench.instruct(Prompt(text=text, detail="Leave the bench untouched."))
