"""Evaluates a tipping bucket's timed tips, and builds the result of its intensity calibration."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from labctl.bench import Counting, Evidence, TipRun, TipSeries, WeighedWater
from labctl.results import Cell, Point, Result
from procedures.intensity.evaluate import TITLE, _minute_values
from procedures.intensity.plan import IntensityPlan
from procedures.intensity.tipping import wording
from procedures.intensity.tipping.curve import Curves
from procedures.intensity.tipping.findings import Finding, findings
from procedures.intensity.tipping.report import figures, tables
from procedures.reporting import interval_tables, monte_carlo_statements, monte_carlo_values


def evaluate(evidence: Evidence, plan: IntensityPlan) -> Result:
    water = WeighedWater.of(evidence, plan, plan.terms)
    series = TipSeries.each_of(evidence.of(TipRun), water, plan.tipping)
    found = findings(series, evidence.setup.gauge.mm_per_tip or 0.0, plan.trials, evidence.seed)
    curves, counting = Curves.of(found, plan.curve_degree), Counting(series)
    points = tuple(map(_point, found))
    named = {f"error of amount at {each.label}": each.amount for each in found}
    return Result(
        title=TITLE,
        method=wording.method(water),
        points=points,
        tables=(*tables(found, points), *interval_tables(named)),
        judged="error_percent",
        figures=figures(found, curves, plan.tolerance_percent),
        details=_details(water, curves, series, plan) | {"miscounts": counting.miscounts},
        correction=curves.correction,
        conventions=wording.conventions(water, found[0].mm_per_tip),
        formulas=wording.formulas(curves),
        statements=(
            *wording.statements(curves),
            series[0].scale.statement,
            *counting.statements,
            *water.statements,
            *monte_carlo_statements(named),
            "No class under EN 17277 is claimed.",
        ),
        warnings=tuple(
            dict.fromkeys((*counting.warnings, *wording.warnings(curves, plan), *water.warnings))
        ),
        checks=(*water.checks, counting.check),
        controls=water.controls,
    )


def _point(found: Finding) -> Point:
    """From tip to tip gauge and reference share one time, so both errors are the same in %."""
    series, amount = found.series, found.amount
    per_mm = series.reference_mm_h / found.reference_mm
    as_counted = series.counts * found.mm_per_tip / (series.tips * series.depth_mm)
    values: dict[str, Cell] = {
        "intensity_mm_h": series.nominal_mm_h,
        "runs": len(series.runs),
        "tips": series.tips,
        "reference_mm": found.reference_mm,
        "gauge_mm": found.mm_per_tip * series.tips / len(series.runs),
        "error_mm": amount.value,
        "u_mm": amount.u,
        "dof": amount.dof,
        "k": amount.k,
        "U_mm": amount.U,
        "error_percent": found.error_percent,
        "U_percent": found.U_percent,
        "counted_error_percent": 100 * (as_counted - 1),
        "depth_mm": series.depth_mm,
        "U_depth_mm": found.U_depth_mm,
        "flow_s": series.tip_s * series.tips / len(series.runs),
        "reference_mm_h": series.reference_mm_h,
        "gauge_mm_h": found.gauge_mm_h,
        "error_mm_h": per_mm * amount.value,
        "k_intensity": amount.k,
        "U_mm_h": per_mm * amount.U,
        "intensity_error_percent": found.error_percent,
        "intensity_U_percent": found.U_percent,
        "intensity_remark": "",
        **_minute_values(found.minute_errors_percent),
        **monte_carlo_values(amount, "error_mm"),
    }
    for key, value in monte_carlo_values(amount, "error_mm_h").items():
        values[key] = per_mm * value if isinstance(value, float) else value
    entries = tuple(tips.run.entry for tips in series.runs)
    return Point(label=found.label, values=values, budgets=(amount,), readings=entries)


def _details(
    water: WeighedWater, curves: Curves, series: Sequence[TipSeries], plan: IntensityPlan
) -> dict[str, Any]:
    fit = curves.indicated
    lost_s, U_lost_s = curves.lost_s or (None, None)
    static_mm, U_static_mm = curves.static_mm or (None, None)
    return {
        "arrangement": water.arrangement,
        "area_cm2": water.area_cm2,
        "mm_per_tip": curves.correction.resolution,
        "amount_from": "tips",
        "intensity_from": "the times between tips",
        "tolerance_percent": plan.tolerance_percent,
        "conditions": water.room.details(),
        "blanks": water.balance_blanks.details(),
        "lost_s": lost_s,
        "U_lost_s": U_lost_s,
        "static_depth_mm": static_mm,
        "U_static_depth_mm": U_static_mm,
        # The slowest flow dates its tips best.
        "tip_scatter": series[0].sides[0],
        "tip_imbalance": fmean(each.sides[1] for each in series),
        "curve": curves.correction.model_dump(mode="json", exclude={"origin"})
        | {
            "chi2": fit.curve.test.value if fit.curve.test else None,
            "dof": fit.curve.dof,
            "model_term_mm": fit.model_term,
            "k": fit.k,
        },
    }
