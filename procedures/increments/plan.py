"""The keys of an increments plan."""

from pydantic import Field, field_validator

from labctl.bench import (
    Orifice,
    Outline,
    Placer,
    Setup,
    Step,
    WeightsPlan,
)
from labctl.errors import InputError
from labctl.metrology import Weight, check_weights, mass_text

# One a minute is 15 mm/h on 400 cm², and the Pluvio² reports nothing under 6 mm/h.
_TEN_OF_10_G = tuple(
    Weight(marking=f"10 g no. {number}", nominal_g=10, oiml_class="F1") for number in range(1, 11)
)
# How nearly a whole number of intervals must fill the gauge's window.
_FILLS_WINDOW = 0.1
# A weight of fewer scale intervals than this cannot be told from a missed placing.
_LIGHTEST_WEIGHT = 4
CLEARING_S = 30.0
# The fewest weighings of the bare tare, which show the gauge's scatter.
REST_CYCLES = 10


class IncrementsPlan(WeightsPlan):
    """The plan of an increments calibration.

    The gauge's figures "from experience" default to DWD's; see the example plan.
    """

    weights: tuple[Weight, ...] = Field(_TEN_OF_10_G, min_length=1, max_length=100)
    interval_s: float = Field(60.0, gt=0, le=3600)
    u_placing_s: float = Field(2.0, gt=0, le=60)
    window_s: float = Field(60.0, ge=1, le=3600)
    repeatability_mm: float = Field(0.01, ge=0, le=10)
    temperature_mm_k: float = Field(0.005, ge=0, le=10)
    temperature_change_k: float = Field(1.0, ge=0, le=50)

    @field_validator("weights")
    @classmethod
    def _each_once(cls, weights: tuple[Weight, ...]) -> tuple[Weight, ...]:
        markings = [weight.marking for weight in weights]
        if twice := [marking for marking in markings if markings.count(marking) > 1]:
            raise ValueError(f"{twice[0]!r} is listed twice, but a weight stays on once placed")
        return weights

    def own_weights(self) -> tuple[Weight, ...]:
        return self.weights

    def weights_on(self, setup: Setup) -> list[Weight]:
        """The plan's weights, with whatever the register knows of them."""
        known = {weight.marking: weight for weight in setup.equipment.weights}
        weights = [known[weight.marking] for weight in self.weights]
        check_weights(weights)
        return weights

    def placings_in_window(self, interval_s: float) -> int | None:
        """How many placings each of the gauge's intensities holds; None if that varies."""
        count = round(self.window_s / interval_s)
        return count if abs(count * interval_s / self.window_s - 1) <= _FILLS_WINDOW else None


def outline(plan: IncrementsPlan, setup: Setup) -> Outline:
    gauge, weights = setup.gauge, plan.weights_on(setup)
    plan.require_capacity(gauge, sum(weight.nominal_g for weight in weights))
    lightest_g = _LIGHTEST_WEIGHT * gauge.resolution_mm * Orifice(gauge, "area").g_per_mm
    if light := [weight.marking for weight in weights if weight.nominal_g < lightest_g]:
        raise InputError(
            f"weight {light[0]!r} is too light for the {gauge.model} to show that it was placed; "
            f"each must be at least {mass_text(lightest_g)}"
        )
    shortest_s = (plan.settling.cycles + 2) * gauge.cycle_s
    if plan.interval_s < shortest_s:
        raise InputError(
            f"in an interval of {plan.interval_s:g} s the gauge cannot settle; "
            f"make interval_s at least {shortest_s:g}"
        )
    needs = [f"Weights, in this order: {', '.join(weight.marking for weight in weights)}"]
    if tare_g := plan.tare_on(gauge):
        needs.append(f"A tare of about {mass_text(tare_g)}")
    return Outline([Placer.PREPARATION, series_step(plan, setup)], needs, weights)


def series_step(plan: IncrementsPlan, setup: Setup) -> Step:
    rest_s = max(setup.gauge.silence_s, REST_CYCLES * setup.gauge.cycle_s)
    waits_s = 2 * CLEARING_S + rest_s + setup.gauge.delay_s
    return Step(
        "increments", "Increments", waits_s + len(plan.weights) * plan.interval_s, attended=True
    )
