"""Chooses the next run, for a plan that sets a target U instead of a number of runs.

The blank sets the length of the runs. After the least number at every intensity, more are added
where U is still too large, and the last is at the first intensity.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from labctl.bench import Bench, Dose, DoseStep, Evidence, Observation, WaterRig
from labctl.uncertainty import Budget, propagate
from procedures.intensity.budgets import RunSeries
from procedures.intensity.influences import Influences
from procedures.intensity.observations import Run
from procedures.intensity.plan import LONGEST_RUN_S, IntensityPlan

# The closing checks are yet to come, and may add a little. A length is chosen with more to spare.
_STOP_AT, _AIM_AT = 0.98, 0.93
_LONGER = 1.05
_CLOSE_AT, _MOST_EASE = 0.96, 1.7
# Where the target is out of reach, it is enough to bring U this near its least.
_NEAR_ENOUGH = 1.15


class Target:
    """Chooses runs until the target U is reached.

    It keeps nothing that the records do not hold, so it decides the same after a resume.
    """

    def __init__(self, bench: Bench, plan: IntensityPlan, rig: WaterRig, percent: float) -> None:
        self._bench = bench
        self._plan = plan
        self._rig = rig
        self._layout = rig.layout
        self._percent = percent
        self._given_up: set[float] = set()

    def next_step(self) -> DoseStep | None:
        if (step := self._next_run()) is None:
            self._shorten_closing_blank()
        return step

    def _next_run(self) -> DoseStep | None:
        plan, (first, *others) = self._plan, self._plan.intensities
        runs = self._bench.recorded(Run)
        done = {mm_h: [r for r in runs if r.intensity_mm_h == mm_h] for mm_h in plan.intensities}
        for mm_h, earlier in done.items():
            if len(earlier) < plan.least_runs - (mm_h == first and bool(others)):
                return self._step(mm_h, earlier)
        if len(done[first]) == plan.most_runs:
            return None
        for mm_h in others:
            if self._needs_more(done[mm_h]):
                return self._step(mm_h, done[mm_h])
        if runs[-1].intensity_mm_h != first or self._needs_more(done[first]):
            return self._step(first, done[first])
        return None

    def _shorten_closing_blank(self) -> None:
        """It need find evaporation no better than the runs have left room for."""
        influences = self._influences()
        if not (blanks := influences.water.gauge_blanks.measured):
            return
        rooms = []
        for mm_h in self._plan.intensities:
            runs = [run for run in self._bench.recorded(Run) if run.intensity_mm_h == mm_h]
            budget = _budget(series := RunSeries(runs, influences))
            allowed_mm = _CLOSE_AT * self._percent / 100 * series.reference_mm / budget.k
            drying_mm = sum(e.contribution for e in budget.lines if e.name == "gauge evaporation")
            rooms.append((allowed_mm**2 - budget.u**2) / drying_mm**2)
        # Each of the two blanks gives half of that term's variance.
        ease = min(math.sqrt(1 + 2 * max(min(rooms), 0.0)), _MOST_EASE)
        opening_mm_h = 3600 * blanks[-1].rate.u_g_s / self._layout.ml_per_mm
        self._rig.evaporation_u_mm_h = ease * opening_mm_h

    def _step(self, mm_h: float, earlier: list[Run]) -> DoseStep:
        dose = Dose(mm_h, earlier[0].dose_s) if earlier else self._dose(mm_h)
        return self._plan.step(self._layout, dose, len(earlier) + 1)

    def _needs_more(self, runs: list[Run]) -> bool:
        plan, influences = self._plan, self._influences()
        series, dose = (
            RunSeries(runs, influences),
            Dose(runs[0].intensity_mm_h or 0, runs[0].dose_s),
        )
        reached = _U_percent(series)
        if len(runs) == plan.most_runs or reached <= _STOP_AT * self._percent:
            return False
        scatter = series.scatter._replace(dof=series.scatter.dof + plan.most_runs - len(runs))
        best = _U_percent(
            replace(self._imagine(dose, plan.most_runs, influences), foreseen=scatter)
        )
        if best > self._percent:
            self._give_up(dose.intensity_mm_h, best)
        return best <= self._percent or reached > _NEAR_ENOUGH * best

    def _dose(self, mm_h: float) -> Dose:
        """The shortest with which the least number of runs should do."""
        plan, influences = self._plan, self._influences()
        foreseen = {}
        for dose in self._lengths(mm_h):
            foreseen[dose] = _U_percent(self._imagine(dose, plan.least_runs, influences))
            if foreseen[dose] <= _AIM_AT * self._percent:
                return dose
        best = _U_percent(self._imagine(dose, plan.most_runs, influences))
        if best <= self._percent:
            return dose
        self._give_up(mm_h, best)
        return next(each for each, U in foreseen.items() if _NEAR_ENOUGH * foreseen[dose] >= U)

    def _lengths(self, mm_h: float) -> Iterator[Dose]:
        dose = self._plan.dose(mm_h)
        while True:
            yield dose
            dose = Dose(mm_h, _LONGER * dose.seconds)
            if dose.seconds > LONGEST_RUN_S or not self._layout.can_give(dose):
                return

    def _imagine(self, dose: Dose, runs: int, influences: Influences) -> RunSeries:
        """Runs of a faultless gauge, whose budget is the one that real runs will get."""
        layout = self._layout
        run = Run(
            entry=influences.water.evidence.observations[-1].entry - 1,
            intensity_mm_h=dose.intensity_mm_h,
            balance_start_g=0.0,
            balance_end_g=layout.sign * layout.volume_ml(dose),
            gauge_start_mm=0.0,
            gauge_end_mm=dose.amount_mm,
            # The first intensity's runs are parted by the others, so each has its own two ends.
            follows_on=dose.intensity_mm_h != self._plan.intensities[0],
            span_s=dose.seconds + layout.rest_s + layout.reading_s,
            flow_s=dose.seconds,
        )
        return RunSeries([run] * runs, influences, influences.least_scatter)

    def _influences(self) -> Influences:
        so_far = sorted(self._bench.recorded(Observation), key=lambda each: each.entry)
        influences = Influences.of(Evidence(self._bench.setup, so_far, seed=0), self._plan)
        return replace(influences, water=influences.water.foreseen())

    def _give_up(self, mm_h: float, best_percent: float) -> None:
        if mm_h not in self._given_up:
            self._given_up.add(mm_h)
            self._bench.warn(
                f"At {mm_h:g} mm/h a U of {self._percent:g} % cannot be reached: "
                f"{self._plan.most_runs} runs would give about {best_percent:.2g} %. "
                "The runs will end near that."
            )


def _budget(series: RunSeries) -> Budget:
    return propagate(series.amount_model(), trials=0, dominant_terms=True)


def _U_percent(series: RunSeries) -> float:
    return 100 * _budget(series).U / series.reference_mm
