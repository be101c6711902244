"""Evaluates the checks of the water bench. None of them assumes that the gauge is right."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median, variance
from typing import NamedTuple

from drivers.roles import GaugeFacts
from labctl.methods.orifice import Orifice
from labctl.methods.water.blanks import Blanks
from labctl.methods.water.check_weight import Closure
from labctl.methods.water.metered_water import MeteredWater
from labctl.methods.water.observations import CheckWeighing, Delivery, Dosed, Loop, Paired
from labctl.metrology.gravimetry import Rate, drift, likely_slip, rise_mm
from labctl.results import Check, Control, listed
from labctl.uncertainty import coverage_factor

# Water this far from the air is 0.1 % lighter or heavier, if it is the thermometer that is wrong.
UNTEMPERED_K = 4.0
# A session has a dozen such tests, and should fail one by chance well under once in a hundred.
_K, _SURE = 3.5, 0.999
_NEGLIGIBLE_LEAK = 4e-4
_NEGLIGIBLE_CHANGE = 1e-3
_LEAST_AREA_TOLERANCE = 0.002
_ENOUGH_DOF, _BLANK_DOF = 4, 10
_CLEARLY = 3.0
_WRITTEN_DOWN = "The readings were written down by hand, without this check."


class Leakage(NamedTuple):
    """The share of the pumped water that did not come back, and the most that chance explains."""

    share: float
    limit: float

    @classmethod
    def of(cls, loop: Loop) -> "Leakage":
        flowing, standing = (
            drift(trace.times_s, trace.balance_g, loop.resolution_g) if trace else Rate(0.0, 0.0)
            for trace in (loop.flowing, loop.standing)
        )
        pumped_g_s = loop.rate_ml_min / 60
        u = math.hypot(flowing.u_g_s, standing.u_g_s) / pumped_g_s
        return cls((standing.g_s - flowing.g_s) / pumped_g_s, math.hypot(_K * u, _NEGLIGIBLE_LEAK))

    @property
    def holds(self) -> bool:
        return abs(self.share) <= self.limit

    @property
    def figures(self) -> str:
        return f"{100 * self.share:z.2f} % (limit {100 * self.limit:.2f} %)".replace("-", "−")


def area_mismatch(area_cm2: float, gauge: GaugeFacts) -> str:
    """A sentence, if no rim within the maker's tolerance has this area."""
    nominal_cm2 = Orifice(gauge).area_cm2
    tolerance = max(2 * gauge.diameter_tolerance_mm / gauge.diameter_mm, _LEAST_AREA_TOLERANCE)
    if abs(area_cm2 / nominal_cm2 - 1) <= tolerance:
        return ""
    return f"The plan has {area_cm2:.5g} cm², and the {gauge.model} {nominal_cm2:.5g} cm²."


def controls(water: MeteredWater) -> tuple[Control, ...]:
    setup = water.evidence.setup
    if (balance := setup.equipment.instruments.get("balance")) is None:
        return ()
    closures = (Closure.of(weighing, setup) for weighing in water.evidence.of(CheckWeighing))
    return tuple(
        Control(id=balance.id, nominal_g=weight.nominal_g, deviation_g=deviation, limit_g=limit)
        for weight, deviation, limit in closures
    )


def checks(water: MeteredWater) -> tuple[Check, ...]:
    gauge = water.evidence.setup.gauge
    shown = [
        (
            each,
            rise_mm(each.gauge_start_mm, each.gauge_end_mm, gauge.wraps_at_mm),
            water.rough_mm(each),
        )
        for each in water.evidence.of(Delivery)
        if water.zeroed or not gauge.mm_per_tip
    ]
    return (
        _balance(water),
        *([_line(water)] if water.arrangement == "supply" else []),
        *_evaporation(water),
        *([_repeat(water, shown)] if shown and not water.zeroed else []),
        _temperature(water),
        *map(_pairing, water.evidence.of(Paired)[-1:]),
        *([] if water.zeroed else [_scale(water, shown)]),
    )


def _pairing(paired: Paired) -> Check:
    """One that fails stops the run."""
    detail = (
        f"Of {paired.set_ml:.0f} mL that this station alone pumped, its balance saw "
        f"{paired.balance_g:.1f} g, and its gauge had soon seen {paired.gauge_ml:.1f} mL."
    )
    return Check(name="Pairing", passed=True, detail=detail)


def _balance(water: MeteredWater) -> Check:
    name, weighings = "Balance", water.evidence.of(CheckWeighing)
    if not weighings:
        lack = "No check weight was weighed: the bench needs one that the balance has room for."
        return Check(name=name, passed=None, detail=_WRITTEN_DOWN if water.zeroed else lack)
    closures = [Closure.of(weighing, water.evidence.setup) for weighing in weighings]
    found = listed(
        f"{closure.figures} {_when(weighing.closing)}"
        for weighing, closure in zip(weighings, closures, strict=True)
    )
    detail = f"Against the weight {weighings[0].marking} it was off by {found}."
    suspect = "Suspect the balance, a tube or cable that touches its load, or the weight."
    return _before_and_after(name, water, weighings, [c.holds for c in closures], detail, suspect)


def _line(water: MeteredWater) -> Check:
    name, loops = "Water line", water.evidence.of(Loop)
    if not loops:
        lack = "No water was pumped back into the supply."
        return Check(name=name, passed=None, detail=_WRITTEN_DOWN if water.zeroed else lack)
    leakages = list(map(Leakage.of, loops))
    found = listed(
        f"{leakage.figures} {_when(loop.closing)}"
        for loop, leakage in zip(loops, leakages, strict=True)
    )
    detail = f"Of the water pumped back into the supply it lost {found}."
    suspect = "Suspect a leak, which makes the gauge seem to read low, or air in the line."
    return _before_and_after(name, water, loops, [each.holds for each in leakages], detail, suspect)


def _when(closing: bool) -> str:
    return "after the runs" if closing else "before the runs"


def _before_and_after(
    name: str,
    water: MeteredWater,
    made: Sequence[CheckWeighing] | Sequence[Loop],
    held: Sequence[bool],
    detail: str,
    suspect: str,
) -> Check:
    if not all(held):
        return Check(name=name, passed=False, detail=f"{detail} {suspect}")
    doses = [dose.entry for dose in water.evidence.of(Dosed)]
    if doses and not made[0].entry < doses[0] <= doses[-1] < made[-1].entry:
        return Check(name=name, passed=None, detail=f"{detail} It was not checked at both ends.")
    return Check(name=name, passed=True, detail=detail)


def _evaporation(water: MeteredWater) -> Iterator[Check]:
    if water.zeroed:
        yield Check(name="Evaporation", passed=None, detail=_WRITTEN_DOWN)
    if not water.balance_blanks.measured:
        return
    doses = water.evidence.of(Dosed)
    negligible_g_s = _NEGLIGIBLE_CHANGE * min((dose.set_ml_min for dose in doses), default=0) / 60
    holders = {"balance": water.balance_blanks}
    if water.evidence.setup.gauge.capacity_mm:
        holders["bucket"] = water.gauge_blanks
    steady = [_is_steady(blanks, negligible_g_s) for blanks in holders.values()]
    detail = " ".join(
        f"The {holder} lost {blanks.losses}."
        if blanks.measured
        else f"The {holder} gave no reading."
        for holder, blanks in holders.items()
    )
    if False in steady:
        detail += " That is no steady loss. Suspect a draught, a dripping line or a drifting zero."
    elif None in steady:
        detail += " No blank came straight after the runs."
    elif water.assumes_gauge_evaporation:
        steady.append(None)
        detail += " The blanks were too short to show the bucket's loss; raise blank_s."
    passed = False if False in steady else None if None in steady else True
    yield Check(name="Evaporation", passed=passed, detail=detail)


def _is_steady(blanks: Blanks, negligible_g_s: float) -> bool | None:
    pairs = [(a.rate, b.rate) for a, b in pairwise(blanks.measured) if b.closing]
    for before, after in pairs:
        allowed_g_s = blanks.change * abs(before.g_s + after.g_s) + negligible_g_s
        if abs(after.g_s - before.g_s) > math.hypot(
            allowed_g_s, _K * math.hypot(before.u_g_s, after.u_g_s)
        ):
            return False
    return True if pairs and blanks.measured[-1].closing else None


# Each recorded delivery, with the millimetres of the gauge and of the balance.
Shown = Sequence[tuple[Delivery, float, float]]


def _repeat(water: MeteredWater, shown: Shown) -> Check:
    """The last run against the earlier ones at its intensity. A true error is the same in both."""
    name, (last, last_gauge_mm, last_mm) = "Repeated intensity", shown[-1]
    groups: dict[float | None, list[tuple[float, float]]] = defaultdict(list)
    for delivery, gauge_mm, balance_mm in shown[:-1]:
        groups[delivery.intensity_mm_h].append((gauge_mm / balance_mm, balance_mm))
    earlier = groups[last.intensity_mm_h]
    spreads = [
        (len(group) - 1, variance(ratio for ratio, _ in group) * fmean(mm for _, mm in group) ** 2)
        for group in ([earlier] if len(earlier) > _ENOUGH_DOF else groups.values())
        if len(group) > 1
    ]
    if last.intensity_mm_h != shown[0][0].intensity_mm_h or not earlier:
        return Check(name=name, passed=None, detail="The runs did not end at the first intensity.")
    dof, squares = sum(each for each, _ in spreads), sum(each * square for each, square in spreads)
    if not (dof or water.gauge_flicker_mm2):
        return Check(name=name, passed=None, detail="There are too few runs to judge one by.")
    # The noise of a bucket at rest is known far better than a few runs could show it.
    scatter_mm = max(math.sqrt(squares / max(dof, 1)), water.run_noise_mm)
    k = coverage_factor(max(dof, _BLANK_DOF) if water.gauge_flicker_mm2 else dof, _SURE)
    chance_mm = k * scatter_mm * math.sqrt(1 + 1 / len(earlier))
    held_g = water.line_g if water.arrangement == "supply" else water.drop_g + water.terms.tipping_g
    digit_mm = water.evidence.setup.gauge.resolution_mm + held_g / water.ml_per_mm
    changes = (
        blanks.during(last).change_g_s for blanks in (water.balance_blanks, water.gauge_blanks)
    )
    drying_mm = 2 * sum(changes) * last.span_s / water.ml_per_mm
    limit = math.hypot(chance_mm, digit_mm, drying_mm, _NEGLIGIBLE_CHANGE * last_mm) / last_mm
    change = last_gauge_mm / last_mm - fmean(ratio for ratio, _ in earlier)
    detail = (
        f"At the end, the error at {last.intensity_mm_h:g} mm/h had changed by "
        f"{100 * change:+z.2f} % (limit {100 * limit:.2f} %)."
    ).replace("-", "−")
    if abs(change) > limit:
        detail += " Suspect a leak or splashing that began on the way, or an unstable gauge."
    return Check(name=name, passed=abs(change) <= limit, detail=detail)


def _temperature(water: MeteredWater) -> Check:
    name, measured = "Water temperature", water.temperature.measured
    if measured is None:
        return Check(name=name, passed=None, detail="The water's temperature was not measured.")
    apart_k = abs(measured.value - water.room.temperature_c.mean)
    detail = f"The water lay {apart_k:.1f} K from the air (limit {UNTEMPERED_K:g} K)."
    if apart_k > UNTEMPERED_K:
        detail += " Suspect water that had not stood in the room, or either thermometer."
    return Check(name=name, passed=apart_k <= UNTEMPERED_K, detail=detail)


def _scale(water: MeteredWater, shown: Shown) -> Check:
    """An area other than the model's stands only if the gauge is scaled to it."""
    name, gauge = "Area, model and unit", water.evidence.setup.gauge
    ratio = median(gauge_mm / balance_mm for _, gauge_mm, balance_mm in shown) if shown else None
    mismatch = area_mismatch(water.area_cm2, gauge)
    detail = mismatch or f"The area of {water.area_cm2:.5g} cm² is that of the {gauge.model}."
    if ratio is None:
        return Check(name=name, passed=not mismatch, detail=detail)
    detail += f" The gauge showed {ratio:.3f} times the water on the plan's area."
    by_model = ratio * Orifice(gauge).area_cm2 / water.area_cm2
    if slip := likely_slip(ratio):
        return Check(name=name, passed=False, detail=f"{detail} Suspect {slip}.")
    if mismatch and _CLEARLY * abs(ratio - 1) >= abs(by_model - 1):
        return Check(name=name, passed=False, detail=f"{detail} Suspect area_cm2 in the plan.")
    return Check(name=name, passed=True, detail=detail)
