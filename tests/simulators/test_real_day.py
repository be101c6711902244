"""The simulated Pluvio² in the rain of a real one's day (ARM user facility, DOI 10.5439/1338194).

Only the real Bucket RT goes in. Every other value is the simulator's own, and is compared.
"""

import numpy as np
import pandas as pd
import pytest

from simulators.physics.pluvio import Pluvio
from tests.simulators.desk import Desk

_LONGEST_DRIZZLE_MIN = 10


def rain_each_minute(bucket_mm):
    """The file holds the level to 0.1 mm, so a rise is spread back towards the rise before it."""
    rises = np.diff(np.maximum.accumulate(bucket_mm), prepend=bucket_mm[0])
    rain, last = np.zeros(len(rises)), 0
    for minute in np.flatnonzero(rises):
        first = max(last, minute - _LONGEST_DRIZZLE_MIN) + 1
        rain[first : minute + 1] = rises[minute] / (minute + 1 - first)
        last = minute
    return rain


@pytest.fixture(scope="module")
def real(reference_data):
    return pd.read_csv(reference_data / "data/field/arm_bnf_pluvio2_20250619.csv")


@pytest.fixture(scope="module")
def simulated(real):
    desk = Desk(gauge={"model": "L200", "empty_mm": real.bucket_rt[0], "noise_g": 0.1})
    gauge = Pluvio(desk.bench)
    ml_per_mm = gauge.model.grams_per_mm / desk.bench.room.grams_per_ml
    polls = []
    for rain_mm in rain_each_minute(real.bucket_rt.to_numpy()):
        desk.pour(rain_mm * ml_per_mm, 60)
        polls.append(gauge.measure(desk.now))
    return pd.DataFrame(polls)


def rms(differences):
    return float(np.sqrt(np.mean(np.square(differences))))


def delay_min(early, late):
    return max(range(10), key=lambda minutes: early.shift(minutes).corr(late))


def test_the_days_amounts_agree(real, simulated):
    assert simulated.accu_nrt_mm.sum() == pytest.approx(real.accum_nrt.sum(), abs=0.2)
    assert simulated.accu_rt_nrt_mm.sum() == pytest.approx(real.accum_rtnrt.sum(), abs=0.2)
    assert simulated.accu_total_mm.iloc[-1] == pytest.approx(19.3, abs=0.2)


def test_intensity_loses_the_light_rain_as_the_real_one_does(real, simulated):
    assert simulated.intensity_mm_min.sum() == pytest.approx(15.98, abs=0.5)
    intensity_mm_h = 60 * simulated.intensity_mm_min
    assert intensity_mm_h[intensity_mm_h > 0].min() >= 6
    assert np.allclose(intensity_mm_h / 0.6, np.round(intensity_mm_h / 0.6))
    raining = (real.intensity_rt > 0) | (intensity_mm_h > 0)
    # One stored digit of the level in a minute is 6 mm/h.
    assert rms((intensity_mm_h - real.intensity_rt)[raining]) < 6


def test_the_filtered_level_is_five_minutes_behind(real, simulated):
    assert rms(simulated.bucket_nrt_mm[5:] - simulated.bucket_rt_mm.shift(5)[5:]) < 0.01
    assert rms(simulated.bucket_nrt_mm - real.bucket_nrt) < 0.15


def test_the_amounts_come_in_the_real_steps_and_as_late(real, simulated):
    prompt, filtered = simulated.accu_rt_nrt_mm, simulated.accu_nrt_mm
    assert prompt[prompt > 0].min() == real.accum_rtnrt[real.accum_rtnrt > 0].min() == 0.05
    assert filtered[filtered > 0].min() == real.accum_nrt[real.accum_nrt > 0].min() == 0.02
    assert delay_min(prompt, filtered) in (4, 5)
    assert delay_min(real.accum_rtnrt, real.accum_nrt) in (4, 5)
    assert (filtered.cumsum() - real.accum_nrt.cumsum()).abs().max() < 1
