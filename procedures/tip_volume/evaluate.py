"""Evaluates a tip-volume calibration: the depth of a tip, for each side and for both."""

import math
from dataclasses import replace
from statistics import fmean, stdev
from typing import Any

from labctl.bench import Evidence
from labctl.results import Cell, Correction, Point, Result
from labctl.uncertainty import Budget, Model, Quantity, exact, propagate_all, triangular
from procedures.reporting import interval_tables, monte_carlo_values
from procedures.tip_volume import report
from procedures.tip_volume.observations import SIDES
from procedures.tip_volume.plan import TipVolumePlan
from procedures.tip_volume.weighings import Weighings

TITLE = "Volume of a tip"

_ROWS = (*SIDES, "both")
_UNITS = {"tip at zero flow": "g"}


def evaluate(evidence: Evidence, plan: TipVolumePlan) -> Result:
    tips = Weighings.of(evidence, plan)
    budgets = propagate_all(
        [_model(tips, side) for side in _ROWS], trials=plan.trials, seed=evidence.seed
    )
    points = tuple(_point(tips, *pair) for pair in zip(_ROWS, budgets, strict=True))
    named = {f"depth, {side}": budget for side, budget in zip(_ROWS, budgets, strict=True)}
    return Result(
        title=TITLE,
        method=report.method(tips),
        points=points,
        tables=(*report.tables(tips, points), *interval_tables(named)),
        judged="error_percent",
        figures=(report.figure(tips),),
        details=_details(tips, plan),
        correction=_correction(tips, budgets[-1]),
        conventions=report.conventions(tips),
        formulas=report.formulas(budgets[-1]),
        statements=tuple(report.statements(tips, named)),
        warnings=tuple(dict.fromkeys(report.warnings(tips, named, plan.tolerance_percent))),
        checks=tuple(tips.checks),
        controls=tips.water.controls,
    )


def _model(tips: Weighings, side: str) -> Model:
    def depth(**given: Quantity) -> dict[str, Quantity]:
        grams = given["water in a tip"] + given["repeatability"] - given.get("lost in a swing", 0)
        grams += given.get("siphon, side to side", 0)
        return {"tip at zero flow": grams, "depth of a tip": grams * tips.scale.mm_per_g(given)}

    mean = tips.mean(side)
    # The slow tips' scatter is in the lost water too, and both push the same way.
    growth = 1 + tips.lever * (1 if side == "both" else 0.5)
    inputs = {
        "water in a tip": exact(mean.value, unit="g"),
        "repeatability": replace(mean, value=0.0, u=growth * mean.u),
    }
    if lost := tips.lost_in_swing:
        inputs["lost in a swing"] = lost
    if side != "both" and (portion_g := tips.scale.tipping.siphon_ml):
        # Portions can keep step with the tips, and then favour one side however many are taken.
        inputs["siphon, side to side"] = triangular(0, portion_g, unit="g")
    return Model("depth of a tip", "mm", depth, inputs | tips.scale.inputs, units=_UNITS)


def _point(tips: Weighings, side: str, depth: Budget) -> Point:
    grams, nominal_mm = tips.of_side(side), tips.mm_per_tip
    ml_per_mm, water_per_g = tips.water.area_cm2 / 10, tips.scale.water_per_g
    values: dict[str, Cell] = {
        "side": side,
        "tips": tips.slow.tips if tips.slow and side == "both" else len(grams),
        "mass_g": water_per_g * tips.mean(side).value,
        "s_g": water_per_g * stdev(grams),
        "volume_ml": ml_per_mm * depth.value,
        "excess_ml": ml_per_mm * (depth.value - nominal_mm),
        "U_ml": ml_per_mm * depth.U,
        "depth_mm": depth.value,
        "u_mm": depth.u,
        "dof": depth.dof,
        "k": depth.k,
        "U_mm": depth.U,
        "error_percent": 100 * (nominal_mm / depth.value - 1),
        "U_percent": 100 * nominal_mm * depth.U / depth.value**2,
        **monte_carlo_values(depth, "depth_mm"),
    }
    entries = {entry for each in SIDES if side in (each, "both") for entry in tips.entries[each]}
    return Point(
        label=report.LABELS[side], values=values, budgets=(depth,), readings=tuple(sorted(entries))
    )


def _correction(tips: Weighings, depth: Budget) -> Correction:
    indicated_mm_h = 3600 * tips.mm_per_tip / tips.slow.tip_s if tips.slow else 0.0
    return Correction(
        kind="tips",
        coefficients=(depth.value,),
        # `correct` expands by 2, so the few degrees of freedom are allowed for here.
        covariance=(((depth.U / 2) ** 2,),),
        low=indicated_mm_h,
        high=indicated_mm_h,
        resolution=tips.mm_per_tip,
    )


def _details(tips: Weighings, plan: TipVolumePlan) -> dict[str, Any]:
    left, right = means = [fmean(tips.grams[side]) for side in SIDES]
    squares = sum(
        (tip_g - mean) ** 2
        for side, mean in zip(SIDES, means, strict=True)
        for tip_g in tips.grams[side]
    )
    slow, lost = tips.slow, tips.lost_in_swing
    return {
        "mm_per_tip": tips.mm_per_tip,
        "area_cm2": tips.water.area_cm2,
        "tolerance_percent": plan.tolerance_percent,
        "intensity_mm_h": slow.reference_mm_h if slow else None,
        "lost_s": lost.value * slow.tip_s / slow.tip_g if slow and lost else None,
        "tip_scatter": math.sqrt(squares / (len(tips.of_side("both")) - 2)) / fmean(means),
        "tip_imbalance": (left - right) / (left + right),
        "miscounts": tips.counting.miscounts if tips.counting else [],
        "conditions": tips.water.room.details(),
    }
