"""Evaluates the pulses of a step response test, and builds its result."""

from collections.abc import Sequence
from statistics import fmean

from labctl.bench import Evidence, WeighedWater
from labctl.results import Cell, Column, Point, Result, Table
from procedures.reporting import K_NOTE, interval_tables, monte_carlo_values, point_table
from procedures.step_response import wording
from procedures.step_response.figures import figures
from procedures.step_response.findings import Finding, Instrument, findings, named_budgets
from procedures.step_response.observations import Pulse
from procedures.step_response.plan import StepResponsePlan

TITLE = "Step response with pumped water"

_STEP = (
    Column(key="intensity_mm_h", heading="Step", unit="mm/h"),
    Column(key="direction", heading="Direction"),
)


def evaluate(evidence: Evidence, plan: StepResponsePlan) -> Result:
    gauge = Instrument.of(evidence.of(Pulse), plan, evidence.setup)
    water = WeighedWater.of(evidence, plan)
    found = findings(evidence, plan, gauge, water)
    points = tuple(map(_point, found))
    return Result(
        title=TITLE,
        method=wording.method(gauge),
        points=points,
        tables=(
            _times(points),
            _lags(points),
            *interval_tables(named_budgets(found)),
            _repeats(found),
        ),
        judged="t63_s",
        figures=figures(found, gauge),
        details={"value_used": gauge.name, "cycle_s": gauge.cycle_s},
        conventions=f"Response of {gauge.name}; weighing cycle of {gauge.cycle_s:g} s.",
        formulas=wording.formulas(found),
        statements=wording.statements(found, gauge, water),
        warnings=wording.warnings(found, gauge, water),
        checks=water.checks if water.adjustments else (),
        controls=water.controls,
    )


def _point(found: Finding) -> Point:
    t63, delay, tau = found.t63, found.delay, found.tau
    values: dict[str, Cell] = {
        "intensity_mm_h": found.nominal_mm_h,
        "direction": found.direction,
        "repeats": len(found.edges),
        "reference_mm_h": found.reference_mm_h,
        "steady_mm_h": fmean(edge.steady.mm_h for edge in found.edges),
        "t63_s": t63.value,
        "u_t63_s": t63.u,
        "k": t63.k,
        "U_t63_s": t63.U,
        "first_order": found.fit.verdict,
        "chi2": round(found.fit.chi2, 1),
        "chi2_dof": max(found.fit.dof, 0),
        "delay_s": delay.value if delay else None,
        "U_delay_s": delay.U if delay else None,
        "tau_s": tau.value if tau else None,
        "U_tau_s": tau.U if tau else None,
        **monte_carlo_values(t63, "t63_s"),
    }
    return Point(
        label=found.label,
        values=values,
        budgets=tuple(budget for budget in (t63, delay, tau) if budget),
        readings=tuple(pulse.entry for pulse in found.pulses),
    )


def _times(points: Sequence[Point]) -> Table:
    columns = (
        *_STEP,
        Column(key="repeats", heading="Repeats"),
        Column(key="reference_mm_h", heading="Reference", unit="mm/h", decimals=1),
        Column(key="steady_mm_h", heading="Gauge, steady", unit="mm/h", decimals=1),
        Column(key="t63_s", heading="Time to 63 %", unit="s", uncertainty="U_t63_s"),
        Column(key="U_t63_s", heading="U", unit="s", uncertainty="U_t63_s"),
        Column(key="k", heading="k", decimals=2),
    )
    return point_table("response", "Time to 63 % of the step", columns, points, K_NOTE)


def _lags(points: Sequence[Point]) -> Table:
    columns = [
        *_STEP,
        Column(key="chi2", heading="χ²", decimals=1),
        Column(key="chi2_dof", heading="ν"),
        Column(key="first_order", heading="First-order lag"),
    ]
    if any(point.values["tau_s"] is not None for point in points):
        columns += [
            Column(key="delay_s", heading="Delay", unit="s", uncertainty="U_delay_s"),
            Column(key="U_delay_s", heading="U of delay", unit="s", uncertainty="U_delay_s"),
            Column(key="tau_s", heading="τ", unit="s", uncertainty="U_tau_s"),
            Column(key="U_tau_s", heading="U of τ", unit="s", uncertainty="U_tau_s"),
        ]
    note = "Delay and time constant τ are given only where the residuals pass a χ² test at 5 %."
    return point_table("lag", "Delay and time constant", columns, points, note)


def _repeats(found: Sequence[Finding]) -> Table:
    return Table(
        key="repeats",
        title="Repeats",
        columns=(
            *_STEP,
            Column(key="repeat", heading="Repeat"),
            Column(key="steady_mm_h", heading="Gauge, steady", unit="mm/h", decimals=2),
            Column(key="t63_s", heading="Time to 63 %", unit="s", decimals=1),
        ),
        rows=tuple(
            {
                "intensity_mm_h": each.nominal_mm_h,
                "direction": each.direction,
                "repeat": number,
                "steady_mm_h": edge.steady.mm_h,
                "t63_s": edge.t63_s,
            }
            for each in found
            for number, edge in enumerate(each.edges, start=1)
        ),
        on_certificate=False,
    )
