"""Evaluates the readings of an increments calibration, and builds its result."""

from collections.abc import Sequence
from typing import Any

from labctl.bench import Evidence, WrongLoad
from labctl.metrology import mass_text
from labctl.results import Cell, Column, Figure, Point, Result, Series, Table
from procedures.increments import wording
from procedures.increments.checks import Audit
from procedures.increments.findings import Comparison, Findings
from procedures.increments.plan import IncrementsPlan

TITLE = "Calibration with small weights in place of rain"


def evaluate(evidence: Evidence, plan: IncrementsPlan) -> Result:
    findings = Findings(evidence, plan)
    amounts, intensity = findings.amounts, findings.intensity
    audit = Audit(findings.attempts, plan, evidence.setup)
    orifice = plan.orifice_of(findings.gauge)
    points = [_point(amount) for amount in amounts]
    tables = [_table("amounts", "Error of amount", "Load", "mm", amounts)]
    figures = [_amount_figure(amounts)]
    if intensity:
        # The intensity is that of the whole series, so its budget goes with the last point.
        points[-1] = _point(amounts[-1], intensity)
        tables.append(_table("intensity", "Error of intensity", "Each weight", "mm/h", [intensity]))
        figures.append(_intensity_figure(findings, intensity))
    details: dict[str, Any] = {
        "intensity": _values(intensity, "mm_h") if intensity else None,
        "why_no_intensity": findings.why_no_intensity or None,
        "zero_drift_mm_h": 3600 * findings.last.drift_mm_s if findings.last.end else None,
        "orifice": {"nominal": plan.orifice, "g_per_mm": findings.test.g_per_mm},
        "conditions": findings.conditions.details(),
        "wrong_loads": [wrong.model_dump(exclude={"time_s"}) for wrong in evidence.of(WrongLoad)],
    }
    return Result(
        title=TITLE,
        method=wording.METHOD,
        points=tuple(points),
        tables=tuple(tables),
        judged="error_mm",
        figures=tuple(figures),
        details=details,
        conventions=f"Water 1000 kg/m³ by convention; {orifice.convention}.",
        statements=tuple(wording.statements(findings)),
        departures=tuple(wording.departures(findings)),
        warnings=tuple(wording.warnings(findings)),
        checks=audit.checks(),
        controls=audit.controls(),
    )


def _values(compared: Comparison, unit: str) -> dict[str, Cell]:
    error = compared.error
    return {
        "nominal_g": compared.nominal_g,
        f"reference_{unit}": compared.reference,
        f"gauge_{unit}": compared.gauge,
        f"error_{unit}": error.value,
        f"u_{unit}": error.u,
        "k": error.k,
        f"U_{unit}": error.U,
        "error_percent": 100 * error.value / compared.reference,
        "U_percent": 100 * error.U / compared.reference,
    }


def _point(amount: Comparison, *further: Comparison) -> Point:
    values = _values(amount, "mm")
    if trials := amount.error.monte_carlo:
        values |= {
            "mc_u_mm": trials.u,
            "mc_low_mm": trials.low,
            "mc_high_mm": trials.high,
            "mc_validated": trials.validated,
        }
    behind = (amount, *further)
    return Point(
        label=mass_text(amount.nominal_g),
        values=values,
        budgets=tuple(each.error for each in behind),
        readings=tuple(sorted({reading.entry for each in behind for reading in each.readings})),
    )


def _table(key: str, title: str, load: str, unit: str, rows: Sequence[Comparison]) -> Table:
    suffix = unit.replace("/", "_")

    def in_unit(name: str, heading: str) -> Column:
        return Column(key=f"{name}_{suffix}", heading=heading, unit=unit, uncertainty=f"U_{suffix}")

    return Table(
        key=key,
        title=title,
        columns=(
            Column(key="nominal_g", heading=load, unit="g"),
            in_unit("reference", "Reference"),
            in_unit("gauge", "Gauge"),
            in_unit("error", "Error"),
            in_unit("U", "U"),
            Column(key="k", heading="k", decimals=2),
            Column(
                key="error_percent", heading="Relative error", unit="%", uncertainty="U_percent"
            ),
        ),
        rows=tuple(_values(row, suffix) for row in rows),
    )


def _amount_figure(amounts: Sequence[Comparison]) -> Figure:
    errors = Series(
        label="Error ± U",
        kind="points",
        x=tuple(amount.reference for amount in amounts),
        y=tuple(amount.error.value for amount in amounts),
        spread=tuple(amount.error.U for amount in amounts),
    )
    return Figure(
        key="error",
        title="Error of amount",
        x_label="Reference / mm",
        y_label="Error / mm",
        series=(errors,),
    )


def _intensity_figure(findings: Findings, intensity: Comparison) -> Figure:
    numbers, values = zip(
        *(
            (number, each.intensity_mm_h or 0.0)
            for number, each in enumerate(findings.increments, start=1)
            if each in intensity.readings
        ),
        strict=True,
    )
    ends, reference = (0.5, len(findings.increments) + 0.5), (intensity.reference,) * 2
    U = (intensity.error.U,) * 2
    return Figure(
        key="intensity",
        title="Intensity after each placing",
        x_label="Weights on the gauge",
        y_label="Intensity / (mm/h)",
        series=(
            Series(label="Reference ± U", kind="line", x=ends, y=reference),
            Series(label="Reference ± U", kind="band", x=ends, y=reference, spread=U),
            Series(label=findings.gauge.intensity_name, kind="points", x=numbers, y=values),
        ),
        on_certificate=False,
    )
