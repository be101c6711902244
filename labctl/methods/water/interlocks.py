"""Interlocks against leaks and missing or unsteady flow.

Each returns the reason to stop, or nothing.
"""

from collections.abc import Sequence

from labctl.methods.water.layout import WaterLayout
from labctl.methods.water.meters import Sample
from labctl.metrology.gravimetry import likely_slip

_LEAST_FLOW = 0.5
_STEADY_DOSE = (0.8, 1.25)
# Enough water that drops and the pump's pulses do not pass for a stoppage.
_TELLING_G = 2.0
_TELLING_INTERVALS = 20
# One weighing in flow, against the mean of several at rest.
_SAMPLE_NOISE_MM = 0.2
_LEAKY_SAMPLES = 2

_LINE_ADVICE = "Look for an empty supply, air or a kink in the line, or a loose tube."


def no_flow(layout: WaterLayout, samples: Sequence[Sample], rate_ml_min: float) -> str:
    """Judged over the shortest recent stretch in which enough water was due."""
    last = samples[-1]
    telling_g = max(_TELLING_G, _TELLING_INTERVALS * layout.balance.resolution_g)
    for earlier in reversed(samples):
        seconds = last.earliest_s - (earlier.time_s + earlier.within_s)
        if (due_g := rate_ml_min * seconds / 60) >= telling_g:
            seen_g = last.water_g - earlier.water_g
            return "" if seen_g >= _LEAST_FLOW * due_g else _no_flow(seen_g, due_g)
    return ""


def no_priming(water_g: float, set_ml: float) -> str:
    return "" if water_g >= _LEAST_FLOW * set_ml else _no_flow(water_g, set_ml)


def unsteady(water_g: float, due_ml: float) -> str:
    low, high = _STEADY_DOSE
    if low * due_ml <= water_g <= high * due_ml:
        return ""
    return (
        f"The flow has changed: the balance saw {water_g:.2f} g of a dose of {due_ml:.2f} mL. "
        + _LINE_ADVICE
    )


def leak(layout: WaterLayout, water_g: float, rise_mm: float, noise_mm: float) -> str:
    """For readings at rest. A gauge may be wrong by the plan's `leak_percent`, and no more."""
    reference_mm = water_g / layout.ml_per_mm
    allowed_mm = reference_mm * layout.plan.leak_percent / 100 + noise_mm
    if abs(rise_mm - reference_mm) <= allowed_mm + layout.gauge.resolution_mm:
        return ""
    return _leak(layout, reference_mm, rise_mm)


def leak_in_flow(layout: WaterLayout, samples: Sequence[Sample]) -> str:
    """The gauge should by now show what the balance showed a delay ago."""
    least = 1 - layout.plan.leak_percent / 100
    reasons = []
    for sample in samples[-_LEAKY_SAMPLES:]:
        due_s = sample.time_s - layout.rest_s
        earlier_g = next((old.water_g for old in reversed(samples) if old.time_s <= due_s), 0.0)
        reference_mm = earlier_g / layout.ml_per_mm
        if sample.gauge and sample.gauge.rise_mm < least * reference_mm - _SAMPLE_NOISE_MM:
            reasons.append(_leak(layout, sample.water_g / layout.ml_per_mm, sample.gauge.rise_mm))
    return reasons[-1] if len(reasons) == _LEAKY_SAMPLES else ""


def _no_flow(seen_g: float, due_g: float) -> str:
    return f"No flow: the balance saw {seen_g:.2f} g where {due_g:.2f} g was due. {_LINE_ADVICE}"


def _leak(layout: WaterLayout, reference_mm: float, rise_mm: float) -> str:
    slip = likely_slip(rise_mm / reference_mm) if reference_mm > 0 else ""
    hint = f"That is what {slip} would give. " if slip else ""
    return (
        f"A leak: the balance saw {reference_mm:.2f} mm on {10 * layout.ml_per_mm:.0f} cm² and "
        f"the gauge {rise_mm:.2f} mm. {hint}Look for water beside the gauge, and check its area. "
        f"If it is truly more than {layout.plan.leak_percent:g} % off, start again with a higher "
        "leak_percent in the plan."
    )
