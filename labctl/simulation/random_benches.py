"""Draws random simulated benches, to count how often an interval covers the true value."""

import datetime
from collections.abc import Mapping, Sequence
from random import Random
from typing import Any

from labctl.metrology.equipment import Quantity, Weight
from labctl.metrology.weights import drift_limit_g
from labctl.simulation.default_bench import (
    BALANCE_RELATIVE_U,
    CERTIFIED,
    declared_equipment,
    default_settings,
)
from labctl.simulation.hardware import gauge_model
from simulators.scenario import Scenario


def draw_scenario(
    seed: int, fixed: Mapping[str, Any] | None = None, own_weights: Sequence[Weight] = ()
) -> Scenario:
    """The standards err as their certificates allow, and the gauge as a sound one may.

    `fixed` is part of a scenario, as its file would give it; what it names is not drawn.
    """
    random, fixed = Random(f"bench/{seed}"), fixed or {}
    given = Scenario.model_validate(fixed)
    settings = default_settings(given)
    settings = settings.model_copy(update={"weights": (*settings.weights, *own_weights)})
    weights = declared_equipment(settings, datetime.date(2000, 1, 1)).weights

    def within(limit: float) -> float:
        return random.uniform(-limit, limit)

    def certified(quantity: Quantity) -> float:
        return random.gauss(0, CERTIFIED[quantity][2] / 2)

    # One institute weighed the whole set, so the certificates' errors go together.
    shared = random.gauss(0, 1)
    drawn: dict[str, dict[str, Any]] = {
        "gauge": {
            "noise_g": random.uniform(0.05, 1.0),
            "gain_error": within(1e-3),
            "linearity_g": within(2.0),
            "eccentricity": within(1e-4),
            "hysteresis_g": random.uniform(0, 0.5),
            "empty_mm": within(10.0),
            "rim_error_mm": within(gauge_model(given.gauge).tolerance_mm),
        },
        "weights": {
            "errors_g": {
                weight.marking: shared * (weight.U_g or 0) / weight.k
                + within(drift_limit_g(weight))
                for weight in weights
            }
        },
        "balance": {"gain_error": random.gauss(0, BALANCE_RELATIVE_U / 2)},
        "pump": {"rate_error": within(0.04)},
        "ambient": {
            "temperature_error_k": certified("temperature_c"),
            "humidity_error_percent": certified("humidity_percent"),
            "pressure_error_hpa": certified("pressure_hpa"),
        },
        "water": {"thermometer_error_k": certified("water_c"), "above_room_k": within(0.5)},
        "room": {
            "temperature_c": random.uniform(19, 24),
            "humidity_percent": random.uniform(40, 60),
            "pressure_hpa": random.uniform(980, 1035),
        },
    }
    merged = {name: keys | dict(fixed.get(name, {})) for name, keys in drawn.items()}
    return Scenario.model_validate({**fixed, **merged})
