"""The room of a calibration, corrected by its instruments' certificates."""

import math
from types import SimpleNamespace

from pytest import approx

from labctl.framework.conditions import Conditions
from labctl.framework.observations import Evidence, Room
from labctl.framework.plan import Plan
from labctl.metrology.equipment import Equipment

LINES = [
    {"quantity": "temperature_c", "indication": 30, "correction": 0.3, "U": 0.4},
    {"quantity": "temperature_c", "indication": 10, "correction": -0.1, "U": 0.2},
]
EQUIPMENT = Equipment(instruments={"ambient": {"id": "LOG-1", "corrections": LINES}})


def conditions(*celsius):
    samples = [Room(temperature_c=each) for each in celsius]
    return Conditions.of(Evidence(SimpleNamespace(equipment=EQUIPMENT), samples, 1), Plan())


def test_the_certificate_is_interpolated_and_the_range_is_in_u():
    found = conditions(20, 25).temperature_c
    assert (found.low, found.mean, found.high) == approx((20.1, 22.65, 25.2))
    assert found.u == approx(math.hypot(0.175, 5.1 / math.sqrt(12)))
    assert not found.warnings


def test_beyond_the_certificate_and_the_plans_limits():
    found = conditions(35).temperature_c
    assert (found.mean, found.u) == approx((35.3, math.hypot(0.2, 0.5)))
    outside_certificate, outside_plan = found.warnings
    assert "10 to 30 °C" in outside_certificate and "plan's limits" in outside_plan


def test_what_nobody_recorded_is_assumed_and_said_to_be():
    found = conditions(20)
    assert found.pressure_hpa.u == approx(100 / math.sqrt(3))
    assert "1100.0 hPa (assumed)" in found.statement
    assert len(found.warnings) == 2
