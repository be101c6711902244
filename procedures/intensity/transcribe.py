"""Converts a table of intensity runs that were written down by hand into observations."""

import math
from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Literal

from labctl.bench import Observation, Setup, Worksheet
from labctl.errors import InputError
from procedures.intensity.observations import Run, Transcript
from procedures.intensity.plan import IntensityPlan

_NOMINAL = ("intensity", "nominal intensity", "rate")
_TIMING = ("duration", "flow time", "time of flow")
_MOST_ROWS = 5000
_LARGEST = 1e6
_SMALLEST = 1e-4
# No gauge is this far off; a slipped decimal mark, a wrong unit or a wrong area is.
_PLAUSIBLE = 0.4
_ALIKE = 1.6
_USUAL_AREAS_CM2 = (200.0, 400.0)
_FITS_AN_AREA = 0.1
# The name of the bench that stands in when none is given.
_STAND_IN = "published"
_FINEST_DECIMALS = 4


def transcribe(table: Worksheet, plan: IntensityPlan, setup: Setup) -> Sequence[Observation]:
    table.require_at_most(_MOST_ROWS)
    table.refuse_misspelt(*_NOMINAL, *_TIMING, "gauge intensity", "water temperature")
    sheet = _Sheet(table, plan, setup)
    return [sheet.transcript, *sheet.runs(), *table.water_samples(), *table.room_samples()]


class _Sheet:
    def __init__(self, table: Worksheet, plan: IntensityPlan, setup: Setup) -> None:
        self._table = table
        self._plan = plan
        self._setup = setup
        self._balance = table.first_column("balance", "mass")
        self._gauge = table.first_column("gauge", "gauge amount", "amount")
        arrangement = plan.arrangement or "gauge"
        self._sign = -1.0 if arrangement == "supply" else 1.0
        self._grams = self._waters_g()
        self._shown_mm = self._positive(self._gauge, "mm")
        self._shown_mm_h = self._optional("gauge intensity", "mm/h", least=0.0)
        self._has_bench = setup.settings.name != _STAND_IN
        area_cm2, area_from = self._area()
        self.transcript = Transcript(
            arrangement=arrangement,
            area_cm2=area_cm2,
            area_from=area_from,
            resolution_mm=plan.noted.resolution_mm
            or self._resolution(self._shown_mm, setup.gauge.resolution_mm),
            intensity_resolution_mm_h=plan.noted.intensity_resolution_mm_h
            or self._resolution(self._shown_mm_h, setup.gauge.intensity_resolution_mm_h),
        )

    def runs(self) -> list[Run]:
        timing = self._table.first_column(*_TIMING)
        flows_s = self._optional(timing, "s")
        nominal = self._table.first_column(*_NOMINAL)
        nominals = self._optional(nominal, "mm/h")
        self._check_counts(nominals)
        runs = [
            Run(
                entry=self._table.row_numbers[row],
                intensity_mm_h=nominals[row],
                balance_start_g=0.0,
                balance_end_g=self._sign * self._grams[row],
                gauge_start_mm=0.0,
                gauge_end_mm=self._shown_mm[row],
                flow_s=flows_s[row],
                gauge_mm_h=self._shown_mm_h[row],
            )
            for row in range(len(self._table))
        ]
        for row, run in enumerate(runs):
            self._check_plausible(row, run, timing)
        self._check_alike(runs)
        return runs

    def _waters_g(self) -> list[float]:
        """A weighed supply's loss may be written with its sign or without."""
        is_loss = self._sign < 0 and bool((self._table.numbers(self._balance, "g") < 0).all())
        return self._positive(self._balance, "g", sign=-1.0 if is_loss else 1.0)

    def _positive(
        self, column: str, unit: str, least: float = _SMALLEST, sign: float = 1.0
    ) -> list[float]:
        numbers = sign * self._table.numbers(column, unit)
        why = f"expected {'zero or more' if not least else 'more than zero'}, and under a million"
        self._table.require(column, (numbers >= least) & (numbers < _LARGEST), why)
        return [round(number, 9) for number in numbers.tolist()]

    def _optional(self, column: str, unit: str, least: float = _SMALLEST) -> Sequence[float | None]:
        if self._table.has_values(column):
            return self._positive(column, unit, least)
        return [None] * len(self._table)

    def _area(self) -> tuple[float, Literal["stated", "bench", "readings"]]:
        area_cm2 = self._plan.area_of(self._setup.gauge)
        if self._plan.area_cm2:
            return area_cm2, "stated"
        if self._has_bench:
            return area_cm2, "bench"
        implied = median(10 * g / mm for g, mm in zip(self._grams, self._shown_mm, strict=True))
        for usual_cm2 in _USUAL_AREAS_CM2:
            if abs(implied / usual_cm2 - 1) < _FITS_AN_AREA:
                return usual_cm2, "readings"
        raise InputError(
            f"{self._table.source}: the readings imply an orifice of {implied:.0f} cm². "
            "Check their units, and state area_cm2 in a plan."
        )

    def _resolution(self, readings: Sequence[float | None], on_bench: float) -> float:
        """Readings are no finer than they were written down, nor than the bench's gauge."""
        written = _last_digit([reading for reading in readings if reading])
        return max(written, on_bench) if self._has_bench else written

    def _check_counts(self, nominals: Sequence[float | None]) -> None:
        least = self._plan.least_runs
        for nominal, count in Counter(nominals).items():
            if count < least:
                where = f" at {nominal:g} mm/h" if nominal else ""
                raise InputError(
                    f"{self._table.source}: the scatter needs at least {least} runs{where}, and "
                    f"the table has {count}. Runs belong together if their `intensity` is the same."
                )

    def _check_alike(self, runs: Sequence[Run]) -> None:
        """Where the column of intensities is missing or misnamed, unlike runs would be averaged."""
        firsts: dict[float | None, float] = {}
        for row, run in enumerate(runs):
            size = self._grams[row] / (run.flow_s or 1.0)
            if not 1 / _ALIKE < size / firsts.setdefault(run.intensity_mm_h, size) < _ALIKE:
                why = "this run is unlike the first of its kind; give each its `intensity_mm_h`"
                self._table.refuse(row, self._balance, why)

    def _check_plausible(self, row: int, run: Run, timing: str) -> None:
        area_cm2 = self.transcript.area_cm2
        water_mm = 10 * self._grams[row] / area_cm2
        if _far(run.gauge_end_mm, water_mm):
            self._table.refuse(
                row,
                self._gauge,
                f"{self._grams[row]:g} g on {area_cm2:.0f} cm² is about {water_mm:.3g} mm; check "
                "both readings and their units, and area_cm2 in the plan",
            )
        if run.flow_s is None:
            return
        mm_h = 3600 * water_mm / run.flow_s
        why = f"{water_mm:.3g} mm in {run.flow_s:g} s is {mm_h:.3g} mm/h; check the units"
        if run.intensity_mm_h and _far(run.intensity_mm_h, mm_h):
            self._table.refuse(row, timing, why)
        if run.gauge_mm_h and _far(run.gauge_mm_h, mm_h):
            self._table.refuse(row, "gauge intensity", why)


def _far(value: float, due: float) -> bool:
    return abs(value / due - 1) > _PLAUSIBLE


def _last_digit(readings: Sequence[float]) -> float:
    for decimals in range(1, _FINEST_DECIMALS):
        if all(math.isclose(each, round(each, decimals), abs_tol=1e-9) for each in readings):
            return 10.0**-decimals
    return 10.0**-_FINEST_DECIMALS
