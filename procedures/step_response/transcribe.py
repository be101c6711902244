"""Converts a log of flow and gauge that was written down by hand into pulses."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean

from labctl.bench import Observation, Setup, Worksheet
from labctl.errors import InputError
from procedures.step_response.edges import Unreadable, edges
from procedures.step_response.observations import Pulse, Switched
from procedures.step_response.plan import StepResponsePlan

_MOST_ROWS = 20_000
_MOST_PULSES = 200
_MOST_MM_H = 1e5
_LONGEST_S = 1e10
# Flows this close are the same step, measured again.
_SAME_STEP = 0.1


def transcribe(table: Worksheet, plan: StepResponsePlan, setup: Setup) -> Sequence[Observation]:
    """The flow is switched at the time of the first row that shows it changed."""
    table.require_at_most(_MOST_ROWS)
    log = _Log(table)
    cycle_s = setup.gauge.cycle_s if plan.cycle_s is None else plan.cycle_s
    return [log.pulse(on, end, cycle_s) for on, end in pairwise([*log.starts(), len(table)])]


class _Log:
    def __init__(self, table: Worksheet) -> None:
        self._table = table
        self._reference = table.first_column("reference", "flow")
        self._gauge = table.first_column("gauge", "gauge intensity", "intensity")
        self._times_s = self._times()
        self._flows_mm_h = self._intensities(self._reference)
        self._shown_mm_h = self._intensities(self._gauge)
        self._nominals_mm_h: list[float] = []

    def starts(self) -> list[int]:
        flows = pairwise([0.0, *self._flows_mm_h])
        rows = [row for row, (before, now) in enumerate(flows) if now and not before]
        if not rows:
            raise InputError(f"{self._table.source}: the reference is zero in every row")
        if len(rows) > _MOST_PULSES:
            raise InputError(
                f"{self._table.source}: {len(rows)} steps; the limit is {_MOST_PULSES}"
            )
        if rows[0] == 0:
            why = "begin with a row at rest, so that the moment of the step is known"
            self._table.refuse(0, self._reference, why)
        return rows

    def pulse(self, on: int, end: int, cycle_s: float) -> Pulse:
        off = next((row for row in range(on, end) if not self._flows_mm_h[row]), None)
        if off is None:
            self._table.refuse(end - 1, self._reference, "the flow must go back to zero")
        for row in range(on, off):
            if abs(self._flows_mm_h[row] / self._flows_mm_h[on] - 1) > _SAME_STEP:
                self._table.refuse(row, self._reference, "the flow must stay the same in a step")
        mm_h = fmean(self._flows_mm_h[on:off])
        flow = Switched(on_s=self._times_s[on], off_s=self._times_s[off], reference_mm_h=mm_h)
        pulse = Pulse(
            entry=self._table.row_numbers[on],
            intensity_mm_h=self._nominal(mm_h),
            flow=flow,
            times_s=tuple(self._times_s[on:end]),
            gauge_mm_h=tuple(self._shown_mm_h[on:end]),
        )
        try:
            steady_mm_h = edges(pulse, flow, cycle_s)[0].steady.mm_h
        except Unreadable as why:
            self._table.refuse(on, self._reference, f"this step cannot be timed: {why}")
        for row in range(on, end):
            if self._shown_mm_h[row] > 2 * min(mm_h, steady_mm_h):
                self._table.refuse(row, self._gauge, f"too high for a flow of {mm_h:.3g} mm/h")
        return pulse

    def _nominal(self, mm_h: float) -> float:
        for nominal in self._nominals_mm_h:
            if abs(mm_h / nominal - 1) <= _SAME_STEP:
                return nominal
        self._nominals_mm_h.append(float(f"{mm_h:.3g}"))
        return self._nominals_mm_h[-1]

    def _times(self) -> list[float]:
        times_s = self._table.numbers("time", "s")
        self._table.require("time", abs(times_s) < _LONGEST_S, "expected seconds from any start")
        rising = [True, *(times_s[1:] > times_s[:-1])]
        self._table.require("time", rising, "the time must run on from row to row")
        return list(times_s.tolist())

    def _intensities(self, column: str) -> list[float]:
        mm_h = self._table.numbers(column, "mm/h").round(9)
        why = f"expected 0 to {_MOST_MM_H:g} mm/h"
        self._table.require(column, (mm_h >= 0) & (mm_h <= _MOST_MM_H), why)
        return list(mm_h.tolist())
