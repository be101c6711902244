import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labctl.errors import InputError
from labctl.field.readings import correct_readings
from labctl.results import Correction

NAN = math.nan
STATIC = Correction(
    kind="amount",
    coefficients=(-0.03, 0.9),
    covariance=((1e-4, 0), (0, 0.001**2)),
    low=20,
    high=420,
    resolution=0.01,
    origin=20,
)
INTENSITY = Correction(
    kind="intensity",
    coefficients=(0.5, 1.0),
    covariance=((0, 0), (0, 0.01**2)),
    low=5,
    high=50,
    resolution=0.01,
)
U_ROUNDING = 0.9 * 0.01 / math.sqrt(12)


def flagged(series):
    rows = {flag: np.flatnonzero(marks).tolist() for flag, marks in series.flags.items()}
    return {flag: found for flag, found in rows.items() if found}


def test_an_amount_takes_the_slope_alone_so_that_zero_stays_zero():
    series = correct_readings([0, 10, NAN, 500, -200], STATIC, "amount")
    assert series.values == approx([0, 9, NAN, 450, -180], nan_ok=True)
    assert series.U[:2] == approx([2 * U_ROUNDING, 2 * math.hypot(0.01, U_ROUNDING)])
    assert flagged(series) == {"missing": [2], "outside": [3], "emptied": [4]}
    assert series.total.value == approx(459)


def test_a_totals_calibration_is_common_to_all_rows_and_its_rounding_is_not():
    total = correct_readings([1.0] * 400 + [0.0] * 1000, STATIC, "amount").total
    assert total.u == approx(math.hypot(400 * 0.001, 20 * U_ROUNDING))


def test_a_level_is_corrected_and_then_differenced():
    series = correct_readings([120, 119.9, NAN, 170, 220], STATIC, "level")
    assert series.values[[0, 4]] == approx([107.97, 197.97])
    # The intercept and the readings between the ends cancel.
    assert series.total.value == approx(90)
    assert series.total.u == approx(math.hypot(100 * 0.001, math.sqrt(2) * U_ROUNDING))


@pytest.mark.parametrize(
    ("levels", "rain", "flags"),
    [
        ([300, 310, 30, 34], 14, {"emptied": [2]}),
        ([300, 310, NAN, 30, 34], 14, {"missing": [2], "emptied": [3]}),
        ([300, 301, 150, 33, 30, 34], 5, {"emptied": [2, 3, 4]}),
        ([40, 41, 39, 37, 35, 33, 34], 2, {"emptied": [2, 3, 4, 5]}),
        ([300, 301, 0, 0, 302], 2, {"outside": [2, 3], "dropout": [2, 3]}),
        ([300, 301, -60, -60, 25, 26], 2, {"outside": [2, 3], "emptied": [2, 4]}),
        ([300, 301, 25, 45], 21, {"emptied": [2], "refilled": [3]}),
        ([300, 304, 302, 303], 3, {"fell": [2]}),
    ],
)
def test_emptying_the_bucket_is_not_negative_rain(levels, rain, flags):
    series = correct_readings(levels, STATIC, "level")
    assert (series.uncorrected_total_mm, series.total.value) == approx((rain, 0.9 * rain))
    assert flagged(series) == flags


@given(st.integers(0, 2**32))
def test_noise_and_emptyings_leave_the_rain_that_fell(seed):
    chance = np.random.default_rng(seed)
    rain = chance.exponential(1, 2000) * (chance.random(2000) < 0.3)
    level, levels = 30.0, [30.0]
    for amount in rain:
        levels.append(level := level + amount)
        if level > 200:
            levels.append(level := 30.0)
    noisy = np.array(levels) + chance.uniform(-0.02, 0.02, len(levels))
    assert correct_readings(noisy, STATIC, "level").total.value == approx(0.9 * rain.sum(), abs=0.2)


def test_an_intensity_follows_the_curve_and_beyond_it_the_ratio_of_its_end():
    series = correct_readings([0, 1, 20, 100], INTENSITY, "intensity", interval_s=360)
    assert series.values == approx([0, 1.1, 20.5, 101])
    assert flagged(series) == {"outside": [1, 3]}
    assert (series.total.value, series.total.u) == approx((12.26, 0.121), rel=1e-4)
    assert correct_readings([20], INTENSITY, "intensity").total is None


def test_a_level_given_as_an_amount_is_warned_of():
    series = correct_readings(np.linspace(180, 190, 50), STATIC, "amount")
    assert "look like a level" in series.warnings[0]


@pytest.mark.parametrize(
    ("readings", "correction", "kind", "message"),
    [
        ([1], STATIC, "intensity", "an intensity session"),
        ([1], INTENSITY, "level", "a calibration with weights"),
        ([NAN], STATIC, "amount", "every reading is missing"),
    ],
)
def test_what_cannot_be_corrected_is_refused(readings, correction, kind, message):
    with pytest.raises(InputError, match=message):
        correct_readings(readings, correction, kind)
