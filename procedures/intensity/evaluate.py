"""Evaluates the runs of an intensity calibration, and builds its result."""

from typing import Any

from labctl.bench import Evidence
from labctl.results import Cell, Point, Result
from procedures.intensity import wording
from procedures.intensity.curve import IntensityCurve, correction_curve
from procedures.intensity.figures import figures
from procedures.intensity.findings import Finding, findings
from procedures.intensity.influences import Influences
from procedures.intensity.plan import IntensityPlan
from procedures.intensity.tables import tables
from procedures.intensity.warnings import checks, warnings
from procedures.reporting import monte_carlo_values

TITLE = "Intensity calibration with pumped water"

_PERCENTILES = {"lowest": 0, "p10": 10, "median": 50, "p90": 90, "highest": 100}


def evaluate(evidence: Evidence, plan: IntensityPlan) -> Result:
    influences = Influences.of(evidence, plan)
    found = findings(evidence, influences)
    curve = correction_curve(found, influences)
    points = tuple(map(_point, found))
    return Result(
        title=TITLE,
        method=wording.method(influences),
        points=points,
        tables=tables(found, points, influences),
        judged="error_percent",
        figures=figures(found, curve, plan.tolerance_percent),
        details=_details(influences, curve),
        correction=curve.correction if curve else None,
        conventions=wording.conventions(influences),
        formulas=wording.formulas(curve) if curve else (),
        statements=wording.statements(influences, found, curve),
        departures=wording.departures(influences),
        warnings=warnings(influences, found, curve),
        checks=(*influences.water.checks, *checks(influences, found)),
        controls=influences.water.controls,
    )


def _point(found: Finding) -> Point:
    amount, runs = found.amount, found.series.runs
    values: dict[str, Cell] = {
        "intensity_mm_h": found.nominal_mm_h,
        "runs": len(runs),
        "reference_mm": found.reference_mm,
        "gauge_mm": found.gauge_mm,
        "error_mm": amount.value,
        "u_mm": amount.u,
        "dof": amount.dof,
        "k": amount.k,
        "U_mm": amount.U,
        "error_percent": found.amount_percent(amount.value),
        "U_percent": found.amount_percent(amount.U),
        **_intensity_values(found),
        **_minute_values(found.minute_errors_percent),
        **monte_carlo_values(amount, "error_mm"),
        **monte_carlo_values(found.intensity, "error_mm_h"),
    }
    return Point(
        label=found.label,
        values=values,
        budgets=(amount, found.intensity) if found.intensity else (amount,),
        readings=tuple(run.entry for run in runs),
    )


def _intensity_values(found: Finding) -> dict[str, Cell]:
    budget = found.intensity
    return {
        "flow_s": found.series.flow_s,
        "reference_mm_h": found.reference_mm_h,
        "gauge_mm_h": found.gauge_mm_h if budget else None,
        "error_mm_h": budget.value if budget else None,
        "k_intensity": budget.k if budget else None,
        "U_mm_h": budget.U if budget else None,
        "intensity_error_percent": found.intensity_percent(budget.value) if budget else None,
        "intensity_U_percent": found.intensity_percent(budget.U) if budget else None,
        "intensity_remark": found.remark,
    }


def _minute_values(errors_percent: list[float]) -> dict[str, Cell]:
    from numpy import percentile

    return {"minutes": len(errors_percent)} | {
        f"minute_{name}_percent": float(percentile(errors_percent, at)) if errors_percent else None
        for name, at in _PERCENTILES.items()
    }


def _details(influences: Influences, curve: IntensityCurve | None) -> dict[str, Any]:
    balance, gauge = influences.water.balance_blanks, influences.water.gauge_blanks
    return {
        "arrangement": influences.water.arrangement,
        "area_cm2": influences.water.area_cm2,
        "amount_from": influences.level_name,
        "intensity_from": influences.intensity_name,
        "tolerance_percent": influences.plan.tolerance_percent,
        "target_U_percent": influences.plan.target_U_percent,
        "conditions": influences.water.room.details(),
        "blanks": balance.details(),
        "gauge_blanks": gauge.details(),
        "curve": _curve_details(curve) if curve else None,
    }


def _curve_details(curve: IntensityCurve) -> dict[str, Any]:
    return curve.correction.model_dump(mode="json", exclude={"kind", "origin"}) | {
        "from_amounts": curve.from_amounts,
        "chi2": curve.error.test.value if curve.error.test else None,
        "dof": curve.error.dof,
        "model_term_mm_h": curve.model_term,
        "k": curve.k,
    }
