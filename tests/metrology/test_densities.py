import numpy as np
import pytest
from GTC import ureal

from labctl.metrology import densities


@pytest.mark.parametrize(
    ("room", "cipm", "simplified"),
    [
        ((20, 50, 1013.25), 1.199314, 1.199294),
        ((20, 0, 1013.25), 1.204557, 1.204494),
        ((23, 40, 950), 1.112878, 1.112922),
        ((27, 20, 600), 0.693391, 0.693498),
    ],
)
def test_air_density_check_values(room, cipm, simplified):
    assert densities.air_density_cipm(*room) == pytest.approx(cipm, abs=5e-7)
    assert densities.air_density(*room) == pytest.approx(simplified, abs=5e-7)


def test_air_free_water_follows_tanakas_table():
    celsius = np.array([0, 4, 10, 15, 20, 25, 30, 40])
    table = [999.8428, 999.9749, 999.7027, 999.1026, 998.2067, 997.0470, 995.6488, 992.2152]
    assert densities.water_density(celsius, air_saturated=False) == pytest.approx(table, abs=5e-5)


def test_dissolved_air_lightens_water():
    air_free = densities.water_density(20, air_saturated=False)
    assert densities.water_density(20) - air_free == pytest.approx(-0.002492, abs=1e-7)


def test_the_published_air_density_and_buoyancy_with_their_uncertainties():
    air = densities.air_density(ureal(24, 0.5), ureal(57, 1), ureal(1026, 10))
    buoyancy = densities.buoyancy_coefficient(air, ureal(7950, 70), ureal(1000, 0.5))
    assert (air.x, air.u) == pytest.approx((1.195769, 0.011940), abs=1e-6)
    assert buoyancy.x == pytest.approx(1.0010466, abs=1e-7)
    assert buoyancy.u == pytest.approx(1.056e-5, abs=1e-8)


def test_uncertain_numbers_pass_through_the_other_formulas():
    assert densities.water_density(ureal(20, 1), air_saturated=False).u == pytest.approx(
        0.2065, 1e-3
    )
    air = densities.air_density_cipm(20, 50, ureal(1013.25, 1))
    assert air.u / air.x == pytest.approx(1e-3, rel=0.02)
