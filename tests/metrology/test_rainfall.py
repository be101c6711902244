"""Simões and others, Acta IMEKO 13(1), 2024, at 5 kg, recomputed from the published inputs."""

from dataclasses import replace

import pytest
from pytest import approx

from labctl.metrology.densities import water_density
from labctl.metrology.rainfall import RainfallScale
from labctl.uncertainty import normal, propagate, rectangular

MASS = normal(5000.19, 0.45)
PUBLISHED = RainfallScale(
    air_temperature=normal(24, 0.5),
    humidity=normal(57, 1),
    pressure=normal(1026, 10),
    water_density=normal(1000, 0.5),
    rim_diameter=normal(225.728, 0.037),
)


def rainfall(trials=0, **changes):
    return propagate(replace(PUBLISHED, **changes).model(MASS), trials=trials, seed=1)


def test_the_gum_figures():
    budget = rainfall()
    assert (budget.value, budget.u) == approx((125.07775, 0.07570), abs=5e-6)
    assert budget.k * budget.u == approx(0.1514, abs=5e-5)
    found = {line.name: line.contribution for line in budget.lines}
    assert [found["water density"], found["rim diameter"], found["mass"]] == approx(
        [0.06261, 0.04100, 0.01126], abs=5e-6
    )
    air, buoyancy = budget.intermediates
    assert (air.value, air.u) == approx((1.195769, 0.011940), abs=5e-7)
    assert buoyancy.value == approx(1.0010466, abs=5e-8)
    assert buoyancy.u == approx(1.056e-5, abs=5e-9)


@pytest.mark.parametrize("seed", [1, 2])
def test_the_monte_carlo_figures(seed):
    run = propagate(PUBLISHED.model(MASS), probability=0.95, trials=10**6, seed=seed).monte_carlo
    assert (run.high - run.low) / 2 == approx(0.1484, abs=5e-4)
    assert run.skewness == approx(0.003, abs=0.010)
    assert run.kurtosis == approx(3.000, abs=0.020)
    assert run.validated


def test_warm_water_stands_higher():
    assert rainfall(water_density=normal(water_density(24), 0.5)).value == approx(125.42, abs=5e-3)


def test_the_rims_own_uncertainty():
    assert rainfall(rim_diameter=normal(225.728, 0.0145)).u == approx(0.0656, abs=5e-5)


def test_the_gum_is_not_validated_for_an_unmeasured_rim():
    budget = rainfall(200_000, rim_diameter=rectangular(225.7, 0.4))
    run = budget.monte_carlo
    assert (budget.U, (run.high - run.low) / 2) == approx((0.53, 0.455), abs=0.006)
    assert not run.validated
