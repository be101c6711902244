"""The sentences of an increments result, which go on the certificate as they are."""

from collections.abc import Iterator

from labctl.metrology import class_statement, mass_text
from labctl.uncertainty import rounded_text
from procedures.increments.findings import EXCESS_SCATTER, Findings

METHOD = (
    "Small standard weights were put on the gauge one after another and left there, to stand for "
    "an amount of rain and, by their timing, for an intensity (WMO, Calibration of Precipitation "
    "Instruments, part 3, example 1). The error is the gauge's value less the reference."
)


def statements(findings: Findings) -> Iterator[str]:
    plan, gauge = findings.plan, findings.gauge
    yield plan.orifice_of(gauge).statement
    yield "The reference tests the gauge's scale alone: neither buoyancy nor the rim is in it."
    yield (
        f"The budget takes from experience a repeatability of {plan.repeatability_mm:g} mm in "
        f"full width, and a temperature effect of {plan.temperature_mm_k:g} mm/K over "
        f"{findings.temperature_change_k:.2g} K."
    )
    lines = {line.name: line for line in findings.amounts[0].error.lines}
    if (seen := lines["repeatability"]).dof:
        yield (
            f"The gauge scattered more than that, so the repeatability of an amount is the "
            f"{seen.u:.2g} mm observed, with {seen.dof:g} degrees of freedom."
        )
    if findings.last.end:
        yield (
            f"The zero drifted by {3600 * findings.last.drift_mm_s:z.3f} mm/h between the start "
            "and the return to the bare tare. The gauge's values are net of that."
        ).replace("-", "−")
    if findings.intensity:
        yield (
            f"The gauge's intensity is the mean of {len(findings.intensity.readings)} values of "
            f"{gauge.intensity_name}. The time of each placing was not taken from the gauge, and "
            f"has a standard uncertainty of {plan.u_placing_s:g} s."
        )
    else:
        yield f"The intensity was not compared: {findings.why_no_intensity}."
    yield from class_statement(findings.weights)
    yield findings.conditions.statement
    yield from _monte_carlo(findings)


def departures(findings: Findings) -> Iterator[str]:
    if findings.start:
        yield (
            "An amount is the difference of two readings, so the budget holds the resolution "
            "twice; the published example holds it once."
        )


def warnings(findings: Findings) -> Iterator[str]:
    if kept := [each.marking for each in findings.increments if each.doubted]:
        yield (
            f"The gauge's rise did not match {', '.join(kept)}, and the operator chose to keep "
            "the reading. Every amount from there on may be wrong."
        )
    if restless := [each.marking for each in findings.increments if not each.settled]:
        yield f"After {', '.join(restless)} the gauge did not settle in time; no amount is given."
    placed, u_mm = findings.about_the_curve(), findings.amounts[0].error.u
    if (
        not findings.rules.measures_scatter
        and placed
        and (scatter_mm := 2**0.5 * placed.s) > EXCESS_SCATTER * u_mm
    ):
        yield (
            f"The amounts scatter by {scatter_mm:.2g} mm, more than the budget's {u_mm:.2g} mm, "
            f"so U is too small. This gauge needs a repeatability_mm of {12**0.5 * scatter_mm:.2g}."
        )
    yield from findings.conditions.warnings


def _monte_carlo(findings: Findings) -> Iterator[str]:
    named = {f"the error at {mass_text(each.nominal_g)}": each.error for each in findings.amounts}
    if findings.intensity:
        named["the error of intensity"] = findings.intensity.error
    failed = [
        f"{name}, {rounded_text(run.low, each.U)} to {rounded_text(run.high, each.U)} {each.unit}"
        for name, each in named.items()
        if (run := each.monte_carlo) and not run.validated
    ]
    if failed:
        yield (
            "Where Monte Carlo (JCGM 101) does not validate the GUM interval, its own holds: "
            f"for {'; for '.join(failed).replace('-', '−')}."
        )
    elif findings.plan.trials:
        yield "Monte Carlo (JCGM 101) validates every GUM interval."
