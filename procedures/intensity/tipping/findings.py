"""Computes a tipping bucket's error and depth per tip at each intensity."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from labctl.bench import TipSeries
from labctl.uncertainty import Budget, Model, Quantity, exact, propagate_all

_MINUTE_S = 60.0
_UNITS = {"depth of a tip": "mm"}


class Parts(NamedTuple):
    """The u of a tip's depth in two parts: independent at each intensity, and common to all."""

    own: float
    common: float


@dataclass(frozen=True)
class Finding:
    """The computed values of a tipping bucket at one intensity.

    `amount` is the error of the mean run's amount.
    """

    series: TipSeries
    mm_per_tip: float
    amount: Budget

    @property
    def label(self) -> str:
        return f"{self.series.nominal_mm_h:g} mm/h"

    @property
    def reference_mm(self) -> float:
        return _reference_mm(self.series)

    @property
    def gauge_mm_h(self) -> float:
        return 3600 * self.mm_per_tip / self.series.tip_s

    @property
    def error_percent(self) -> float:
        return 100 * self.amount.value / self.reference_mm

    @property
    def U_percent(self) -> float:
        return 100 * self.amount.U / self.reference_mm

    @property
    def U_depth_mm(self) -> float:
        return self.U_percent / 100 * self.series.depth_mm**2 / self.mm_per_tip

    @property
    def u_depth_mm(self) -> Parts:
        own = {"repeatability", "balance resolution", "water in line", "falling drop"}
        own |= self.series.scale.timing.keys()
        share = sum(line.share for line in self.amount.lines if line.name in own)
        u = self.U_depth_mm / self.amount.k
        return Parts(u * share**0.5, u * max(1 - share, 0) ** 0.5)

    @cached_property
    def minute_errors_percent(self) -> list[float]:
        """Each tip is spread over the time since the last; a count by the minute is too coarse."""
        from numpy import arange, diff, interp

        errors = []
        for run in self.series.runs:
            times_s, numbers = zip(*((tip.time_s, tip.number) for tip in run.measured), strict=True)
            minutes_s = times_s[0] + _MINUTE_S * arange(run.flow_s // _MINUTE_S + 1)
            shown_mm = self.mm_per_tip * diff(interp(minutes_s, times_s, numbers))
            true_mm = self.series.scale.mm_per_g() * run.water_g * _MINUTE_S / run.flow_s
            errors += (100 * (shown_mm / true_mm - 1)).tolist()
        return errors


def findings(
    every: Sequence[TipSeries], mm_per_tip: float, trials: int, seed: int
) -> list[Finding]:
    budgets = propagate_all([_model(each, mm_per_tip) for each in every], trials=trials, seed=seed)
    return [Finding(each, mm_per_tip, budget) for each, budget in zip(every, budgets, strict=True)]


def _model(series: TipSeries, mm_per_tip: float) -> Model:
    """What the gauge would show too much for the amount that it was given."""
    reference_mm = _reference_mm(series)

    def error(**given: Quantity) -> dict[str, Quantity]:
        depth = (given["water in a tip"] + given["repeatability"]) * series.scale.mm_per_g(given)
        return {"depth of a tip": depth, "error of amount": reference_mm * (mm_per_tip / depth - 1)}

    inputs = {
        "water in a tip": exact(series.tip_g, unit="g"),
        "repeatability": series.repeatability,
    }
    return Model("error of amount", "mm", error, inputs | series.scale.inputs, units=_UNITS)


def _reference_mm(series: TipSeries) -> float:
    return series.depth_mm * series.tips / len(series.runs)
