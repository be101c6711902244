"""Evaluates the readings of a static calibration, and builds its result."""

from typing import Any

from labctl.bench import Evidence, WrongLoad
from labctl.metrology import markings_text, mass_text
from labctl.results import Cell, Point, Result
from procedures.static import wording
from procedures.static.checks import Audit
from procedures.static.figures import figures
from procedures.static.findings import Findings, LoadResult
from procedures.static.plan import StaticPlan
from procedures.static.regression import Regression
from procedures.static.tables import tables

TITLE = "Static calibration with standard weights"


def evaluate(evidence: Evidence, plan: StaticPlan) -> Result:
    findings = Findings(evidence, plan)
    regression = Regression(findings)
    audit = Audit(findings.nets, plan, evidence.setup)
    points = tuple(map(_point, findings.loads))
    wrong_loads = [wrong.model_dump(exclude={"time_s"}) for wrong in evidence.of(WrongLoad)]
    return Result(
        title=TITLE,
        method=wording.METHOD,
        points=points,
        tables=(*tables(findings, points), *audit.tables()),
        judged="error_g",
        figures=figures(findings, regression),
        details=_fitted(regression)
        | _tested(findings)
        | _used(findings)
        | {"wrong_loads": wrong_loads},
        correction=regression.correction,
        conventions=wording.conventions(findings),
        slopes=wording.slopes(regression),
        formulas=wording.formulas(regression),
        statements=wording.statements(findings, regression),
        departures=wording.departures(findings),
        warnings=wording.warnings(findings),
        checks=audit.checks(),
        controls=audit.controls(),
    )


def _point(load: LoadResult) -> Point:
    error, rain, reference_g = load.error, load.rain, load.reference_g
    values: dict[str, Cell] = {
        "nominal_g": load.nominal_g,
        "weights": markings_text(weight.marking for weight in load.test.load),
        "placings": len(load.nets),
        "reference_g": reference_g,
        "indication_g": load.test.indication_g,
        "error_g": error.value,
        "u_g": error.u,
        "dof": error.dof,
        "k": error.k,
        "U_g": error.U,
        "error_percent": 100 * error.value / reference_g if reference_g else None,
        "U_percent": 100 * error.U / reference_g if reference_g else None,
        "reading_mm": load.reading_mm,
        "rain_mm": rain.value,
        "correction_mm": rain.value - load.reading_mm,
        "u_rain_mm": rain.u,
        "k_rain": rain.k,
        "U_rain_mm": rain.U,
        "doubted": any(net.doubted for net in load.nets),
    }
    if trials := rain.monte_carlo:
        values |= {
            "mc_rain_mm": trials.value,
            "mc_u_rain_mm": trials.u,
            "mc_low_mm": trials.low,
            "mc_high_mm": trials.high,
            "mc_skewness": trials.skewness,
            "mc_kurtosis": trials.kurtosis,
            "mc_validated": trials.validated,
        }
    entries = {reading.entry for net in load.nets for reading in net.readings}
    return Point(
        label=mass_text(load.nominal_g),
        values=values,
        budgets=(error, rain),
        readings=tuple(sorted(entries)),
    )


def _fitted(regression: Regression) -> dict[str, Any]:
    test = regression.plain_test
    return {
        "fit": {
            "intercept_g": regression.line.coefficients[0],
            "U_intercept_g": regression.U_intercept_g,
            "slope": regression.slope,
            "U_slope": regression.U_slope,
            "k": regression.k,
            "chi2": test.value if test else None,
            "dof": regression.line.dof,
            "model_term_g": regression.model_term_g,
            "largest_residual_g": regression.largest_residual_g,
        },
        "correction_coefficient": regression.coefficient,
        "U_correction_coefficient": regression.U_coefficient,
        "U_formula_g": regression.U_error._asdict(),
        "U_formula_mm": regression.U_rain._asdict(),
    }


def _tested(findings: Findings) -> dict[str, Any]:
    scatter, eccentric = findings.repeatability, findings.eccentricity
    tested: dict[str, Any] = dict.fromkeys(("repeatability", "eccentricity", "reversibility"))
    if scatter.own:
        tested["repeatability"] = {
            "pooled_s_g": scatter.pooled.s if scatter.pooled else None,
            "pooled_dof": scatter.pooled.dof if scatter.pooled else None,
            "depends_on_load": scatter.depends_on_load,
            "loads": [
                {"nominal_g": load, "s_g": own.s, "dof": own.dof}
                for load, own in scatter.own.items()
            ],
        }
    if eccentric:
        tested["eccentricity"] = {
            "load_g": eccentric.load_g,
            "largest_g": eccentric.largest_g,
            "differences_g": eccentric.differences_g,
        }
    if findings.reversibility:
        differences = findings.reversibility.differences_g.items()
        tested["reversibility"] = {
            "largest_g": findings.reversibility.largest_g,
            "loads": [{"nominal_g": load, "difference_g": grams} for load, grams in differences],
        }
    return tested


def _used(findings: Findings) -> dict[str, Any]:
    plan, water, rim = findings.plan, findings.scale.water_density, findings.scale.rim_diameter
    return {
        "water": {
            "density_kg_m3": water.value,
            "u_density_kg_m3": water.u,
            "temperature_c": plan.water.temperature_c,
        },
        "orifice": {
            "nominal": plan.orifice,
            "nominal_area_cm2": plan.orifice_of(findings.setup.gauge).area_cm2,
            "g_per_mm": findings.g_per_mm,
            "rim_measured": plan.rim is not None,
            "rim_diameter_mm": rim.value,
            "u_rim_diameter_mm": rim.u,
        },
        "conditions": findings.conditions.details(),
        "tare_mm": findings.tare_mm,
    }
