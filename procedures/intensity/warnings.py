"""The warnings and checks of an intensity result, which its signatory should read first."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median, stdev

from labctl.metrology import likely_slip, rise_mm
from labctl.results import Check, listed
from labctl.uncertainty import coverage_factor
from procedures.intensity.curve import IntensityCurve
from procedures.intensity.findings import Finding
from procedures.intensity.influences import Influences
from procedures.intensity.observations import Run

_RUNS_TO_JUDGE_BY = 5
_STRAY_DEVIATIONS = 8.0
_STRAY_PERCENT = 1.0
_SURE, _NOISE_K = 0.999, 3.5
_OFF_NOMINAL = 0.05


def warnings(
    influences: Influences, found: Sequence[Finding], curve: IntensityCurve | None
) -> tuple[str, ...]:
    of_runs = (_over_target, _stray, _shift, _still_rising, _slow_start, _rate)
    every = (
        *_transcript(influences),
        *(text for each in found for check in of_runs for text in check(each)),
        *_gauge_status(found),
        *_degree(influences, curve),
        *(each.series.reference.calibration.warning for each in found),
        *influences.water.warnings,
    )
    return tuple(dict.fromkeys(filter(None, every)))


def checks(influences: Influences, found: Sequence[Finding]) -> Iterator[Check]:
    """The checks that are made from the runs themselves, besides those of the water bench."""
    if not influences.water.rules.measures_terms:
        return
    early = [text for each in found for test in (_still_rising, _slow_start) for text in test(each)]
    settled = "The gauge neither rose after it was read, nor after its first minute."
    yield Check(name="Settled readings", passed=not early, detail=" ".join(early) or settled)
    ratios = [
        each.gauge_mm_h * flow_s / 3600 / each.gauge_mm
        for each in found
        if each.intensity and each.gauge_mm > 0 and (flow_s := each.series.flow_s)
    ]
    if ratios:
        ratio = median(ratios)
        detail = f"The gauge's intensity was {ratio:.3f} times its amount over the time of flow."
        if slip := likely_slip(ratio):
            detail += f" Suspect {slip}."
        yield Check(name="Unit of intensity", passed=not slip, detail=detail)


def _transcript(influences: Influences) -> Iterator[str]:
    transcript = influences.transcript
    if transcript and transcript.area_from == "readings":
        yield (
            f"No orifice was given. The readings fit {transcript.area_cm2:g} cm², which was "
            "assumed; state area_cm2 in a plan."
        )
    if transcript and transcript.arrangement == "supply":
        yield (
            "No blank run was written down, so evaporation from the supply is not corrected: "
            "reference_evaporation_g in the plan's [terms] must cover it. The sizes of tube and "
            "vessel are those of its [supply]."
        )


def _over_target(found: Finding) -> Iterator[str]:
    target, reached = (
        found.series.influences.plan.target_U_percent,
        found.amount_percent(found.amount.U),
    )
    if target and reached > target:
        largest = max(found.amount.lines, key=lambda line: abs(line.contribution))
        yield (
            f"At {found.label} U is {reached:.3g} %, and the plan's target of {target:g} % was not "
            f"reached. The largest term is {largest.name}."
        )


def _stray(found: Finding) -> Iterator[str]:
    """A leak too small to stop the run shows as one that lies far from the others."""
    errors = found.run_errors_percent
    if len(errors) < _RUNS_TO_JUDGE_BY:
        return
    mean = fmean(errors)
    worst = max(range(len(errors)), key=lambda index: abs(errors[index] - mean))
    others = errors[:worst] + errors[worst + 1 :]
    apart = abs(errors[worst] - fmean(others))
    if _is_far(found, apart, stdev(others)):
        yield (
            f"At {found.label}, run {worst + 1} lies {apart:.1f} % from the others. It is kept, "
            "and widens U; look for a leak, a splash or a slip of the pen."
        )


def _shift(found: Finding) -> Iterator[str]:
    """One that stays shows as a step in the errors."""
    errors = found.run_errors_percent
    if len(errors) < _RUNS_TO_JUDGE_BY:
        return
    for split in range(2, len(errors) - 1):
        before, after = errors[:split], errors[split:]
        before_mean, after_mean = fmean(before), fmean(after)
        within = [each - before_mean for each in before] + [each - after_mean for each in after]
        scatter = math.hypot(*within) / math.sqrt(len(errors) - 2)
        if _is_far(found, step := after_mean - before_mean, scatter):
            yield (
                f"At {found.label} the error changed by {step:+.1f} % from run {split + 1} on. "
                "Look for a leak: if there is one, this result and those after it are wrong."
            )
            return


def _is_far(found: Finding, apart_percent: float, scatter_percent: float) -> bool:
    influences = found.series.influences
    digits = found.amount_percent(2 * influences.resolution_mm)
    if influences.water.rules.measures_terms:
        # A few runs of a noisy gauge may agree by luck.
        digits += found.amount_percent(_NOISE_K * influences.water.run_noise_mm)
    return abs(apart_percent) > max(_STRAY_DEVIATIONS * scatter_percent, _STRAY_PERCENT + digits)


def _still_rising(found: Finding) -> Iterator[str]:
    """What a slow gauge shows between one run's end and the next one's zero is lost to both."""
    gauge, water = found.series.influences.setup.gauge, found.series.influences.water
    late_mm = [
        rise_mm(last.gauge_end_mm, run.gauge_start_mm, gauge.wraps_at_mm)
        for last, run in pairwise(water.evidence.of(Run))
        if run.follows_on and last.intensity_mm_h == found.nominal_mm_h
    ]
    noise_mm = (
        _NOISE_K * water.run_noise_mm / math.sqrt(len(late_mm) or 1)
        if water.rules.measures_terms
        else 0
    )
    if mean_mm := _clear_excess(late_mm, max(found.amount.u, gauge.resolution_mm / 2, noise_mm)):
        yield (
            f"At {found.label} the gauge went on rising after it was read, by {mean_mm:.3f} mm a "
            "run, so its amounts are too low. Repeat with a longer drip_s in the plan."
        )


def _slow_start(found: Finding) -> Iterator[str]:
    minutes = [run.minutes_mm_h for run in found.series.runs if len(run.minutes_mm_h) > 1]
    gains_mm_h = [each[-1] - each[0] for each in minutes]
    # A minute's intensity is the difference of two weighings, and a gain that of two minutes.
    flicker_mm2 = found.series.influences.water.gauge_flicker_mm2 or 0.0
    noise_mm_h = _NOISE_K * 60 * math.sqrt(6 * flicker_mm2 / (len(gains_mm_h) or 1))
    if not found.intensity:
        return
    if gain_mm_h := _clear_excess(gains_mm_h, max(found.intensity.U, noise_mm_h)):
        yield (
            f"At {found.label} the gauge's first minute lay {gain_mm_h:.2g} mm/h under its last: "
            "its intensity was not yet steady. Repeat with a longer steady_after_s in the plan."
        )


def _clear_excess(values: Sequence[float], negligible: float) -> float | None:
    """The mean, if it is neither negligible nor likely to be above zero by chance."""
    if len(values) < 2:
        return None
    mean, u = fmean(values), stdev(values) / math.sqrt(len(values))
    return mean if mean > max(coverage_factor(len(values) - 1, _SURE) * u, negligible) else None


def _rate(found: Finding) -> Iterator[str]:
    nominal, reference = found.nominal_mm_h, found.reference_mm_h
    if nominal and reference and abs(reference / nominal - 1) > _OFF_NOMINAL:
        yield f"The flow for {found.label} was in fact {reference:.3g} mm/h."


def _gauge_status(found: Sequence[Finding]) -> Iterator[str]:
    said = {text for each in found for run in each.series.runs for text in run.gauge_warnings}
    # A heater that is off or not fitted is usual in a laboratory.
    if said := {text for text in said if not text.startswith("heater")}:
        yield f"During the runs the gauge reported: {listed(sorted(said))}."


def _degree(influences: Influences, curve: IntensityCurve | None) -> Iterator[str]:
    asked = influences.plan.curve_degree
    if curve and asked and curve.error.basis.degree < asked:
        yield (
            f"The plan asks for a curve of degree {asked}; the intensities that the gauge reported "
            f"carry only degree {curve.error.basis.degree}."
        )
