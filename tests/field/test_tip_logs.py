"""A tipping bucket's record, from the logger's file to the depth of each tip."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks.harness.storms import storm, tip_times, write_log
from labctl.errors import InputError
from labctl.field.tips import SingleTips
from tests.files.loggers import BUCKET, UNCHANGED, corrected

pytestmark = pytest.mark.usefixtures("here")

STATIC = BUCKET.model_copy(update={"coefficients": (0.21,), "covariance": ((0,),), "high": 10})


def log(seconds, counts, kind="tips", correction=BUCKET, **options):
    start = np.datetime64("2026-06-01T06:00:00.000")
    rows = [f"{start + int(1000 * t)},{n}" for t, n in zip(seconds, counts, strict=True)]
    return corrected("\n".join(["time,rain", *rows]), "rain", kind, correction, **options)


def flagged(series):
    rows = {flag: np.flatnonzero(marks).tolist() for flag, marks in series.flags.items()}
    return {flag: found for flag, found in rows.items() if found and flag != "first"}


@pytest.fixture
def published(reference_data):
    return reference_data / "data" / "tipping-buckets"


def table(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def test_each_tip_has_the_depth_of_its_own_intensity_and_the_first_the_static_one():
    series = log([0, 100, 136, 140, 143.2, 9000], [7, 8, 9, 9, 10, 11])
    # 36 s and 7.2 s are 20 and 100 mm/h. A row without a tip does not restart the clock.
    assert series.values == approx([0, 0.2, 0.202, 0, 0.21, 0.2])
    assert np.flatnonzero(series.flags["first"]).tolist() == [1, 5]
    assert (series.tips, series.uncorrected_total_mm, series.total.value) == approx((4, 0.8, 0.812))
    assert [row["rain_indicated (mm/h)"] for row in table(Path("out.txt"))][2] == "20.00"


def test_the_tips_of_an_interval_share_it_and_a_lone_one_has_waited_since_the_last():
    series = log(range(0, 420, 60), [0, 5, 10, 10, "NAN", 11, 21])
    assert series.values[2:] == approx([5 * 0.206, 0, np.nan, 0.2004, 10 * 0.212], nan_ok=True)


def test_tips_that_a_clock_of_minutes_gives_one_time_share_that_minute():
    series = log([0, 60, 120, 120, 120], [0, 1, 2, 3, 4])
    assert series.values[2:] == approx([0.2036] * 3)
    assert not flagged(series)


@pytest.mark.parametrize(
    ("counts", "tips", "flags"),
    [
        ([10, 11, 12, 0, 1, 2], 4, {"back": [3]}),
        ([900, 901, 3, 4], 2, {"back": [2]}),
        ([65533, 65535, 1, 2], 5, {"wrapped": [2]}),
        ([32766, 32767, -32768, -32767], 3, {"wrapped": [2]}),
        ([2**32 - 1, 0], 1, {"wrapped": [1]}),
        ([9998, 9999, 0, 1], 3, {"wrapped": [2]}),
        ([500, 501, 0, 0, 502], 2, {"dropout": [2]}),
        ([500, 501, 499, 501], 1, {"dropout": [2]}),
        ([0, 2, 0, 3], 5, {"back": [2]}),
        ([6998, 6999, 7000], 2, {}),
        ([20, 6999, 21, -9999, 22], 2, {"missing": [1, 3]}),
    ],
)
def test_a_count_that_goes_back_is_no_negative_rain(counts, tips, flags):
    series = log(range(0, 60 * len(counts), 60), counts)
    assert (series.tips, flagged(series)) == (tips, flags)
    assert np.nanmin(series.values) == 0


def test_a_bounce_is_counted_and_named_but_gives_no_intensity():
    series = log([0, 100, 100.5, 136, 136], [0, 1, 2, 3, 4])
    assert series.values == approx([0, 0.2, 0.2, 0.202, 0.2])
    assert flagged(series) == {"bounce": [2, 4]}
    assert "make 0.40 mm of the total" in series.warnings[0]


def test_above_the_range_the_curve_runs_straight_on_for_a_while_and_U_grows():
    bent = {"coefficients": (0.2, 0, 1e-6), "covariance": ((0,) * 3,) * 3, "high": 100}
    series = log([0, 3, 10.2, 15, 17], range(5), correction=BUCKET.model_copy(update=bent))
    assert series.values[2:] == approx([0.21, 0.21 + 50 * 2e-4, 0.21 + 100 * 2e-4])
    assert series.U[2:] == approx(2 / 3**0.5 * np.array([0, 50, 260]) * 2e-4)
    assert flagged(series) == {"outside": [3, 4]}


def test_in_a_total_the_calibration_is_common_and_the_scatter_is_not():
    known = BUCKET.model_copy(update={"covariance": ((0.001**2, 0), (0, 0))})
    series = log(
        range(0, 402 * 36, 36), range(402), "tips", known, single_tips=SingleTips(0.1, 0.5)
    )
    variance = 0.401**2 + 401 * 0.02**2 + 0.1**2 + 0.2**2 / 6
    assert series.total.u == approx(variance**0.5)


def test_without_times_tips_take_the_static_depth_unless_the_interval_is_given():
    series = corrected("rain\n0\n5\n11\n", "rain", "tips")
    assert (series.total.value, flagged(series)) == (approx(2.2), {"untimed": [1, 2]})
    assert corrected("rain\n0\n5\n11\n", "1", "tips", interval_s=60).values[2] == approx(6 * 0.2072)


def test_a_clock_that_is_put_back_loses_no_tip():
    series = log([3500, 3564, 3600, 36, 72], range(5))
    assert series.values == approx([0, 0.2, 0.202, 0.2, 0.202])
    assert flagged(series) == {"untimed": [3]}


def test_depths_and_tips_by_the_interval_and_intensities_give_the_same():
    minutes = range(0, 240, 60)
    for series in (
        log(minutes, [1.0, 2.0, 3.0, 4.2], unit="mm"),
        log(minutes, [0, 1.0, 1.0, 1.2], "amount"),
        log(minutes, [0, 5, 5, 6], "amount", unit="tips"),
    ):
        assert series.values[2:] == approx([5 * 0.206, 6 * 0.2072])
    assert log(minutes, [0, 0, 60, 72], "intensity").total.value == approx(5 * 0.206 + 6 * 0.2072)


@pytest.mark.parametrize(
    ("counts", "kind", "options", "warning"),
    [
        ([0, 1, 0, 2, 0, 1, 0], "tips", {}, "the kind is amount"),
        (range(1, 12), "amount", {"unit": "tips"}, "the kind is tips"),
        ([1, 2, 1, 1, 3], "amount", {}, "multiple of 5"),
        ([0, 1, 5000], "tips", {}, "No rain could give"),
    ],
)
def test_a_column_that_is_something_else_is_warned_of(counts, kind, options, warning):
    assert warning in log(range(0, 60 * len(counts), 60), counts, kind, **options).warnings[0]


@pytest.mark.parametrize(
    ("seconds", "counts", "options", "message"),
    [
        ([0, 60], [0, 0.01], {}, "reading 2 adds 0.01 tips"),
        ([0, 60], [0, 0.254], {"unit": "mm"}, "adds 1.27 tips"),
        ([60, 0], [1, 0], {}, "backwards in time"),
        ([0, 60, 120, 60, 120], [0, 1, 2, 1, 2], {}, "at reading 4 both the time and the count"),
        ([0], [0], {"kind": "level"}, "has no level"),
        ([0], [0], {"correction": UNCHANGED}, "session of a tipping bucket"),
        ([0], [0], {"kind": "intensity", "correction": STATIC}, "curve of an intensity session"),
    ],
)
def test_what_is_no_count_of_this_gauge_is_refused(seconds, counts, options, message):
    with pytest.raises(InputError, match=message):
        log(seconds, counts, **options)


def test_a_dry_record_has_no_tips():
    assert (log([0, 60], [4, 4]).total.value, log([0], [4]).tips) == (0, 0)


@pytest.mark.parametrize("interval_s", [None, 60, 600])
@pytest.mark.parametrize("calibration", ["static", "by intensity"])
def test_a_storm_on_a_bucket_that_loses_time_comes_out_within_U(here, interval_s, calibration):
    chance = np.random.default_rng(5)
    times, fallen = tip_times(storm(chance, 150), chance, tip_mm=0.21, lost_s=0.4, scatter=0.01)
    # The calibration is a line through what the same bucket does in steady rain.
    steady = [
        tip_times(np.full(3600, rate), chance, tip_mm=0.21, lost_s=0.4)[0] for rate in (20, 120)
    ]
    waits = np.array([np.diff(each).mean() for each in steady])
    line = np.polyfit(0.2 * 3600 / waits, np.array([20, 120]) * waits / 3600, 1)[::-1]
    correction = BUCKET.model_copy(update={"coefficients": tuple(line)})
    path = write_log(here / "storm.csv", times, interval_s)
    series = corrected(path, "tips", "tips", STATIC if calibration == "static" else correction)
    assert series.uncorrected_total_mm < 0.93 * fallen
    assert series.total.value == approx(fallen, abs=series.total.U)
    assert fallen * (0.006 if calibration != "static" and not interval_s else 0.12) > series.total.U


@pytest.mark.parametrize(
    ("file", "name", "tips", "last"),
    [
        ("hobo-h07-h01.csv", "3", 1457, "04/08/10 06:20:45 PM"),
        ("hobo-ua003-a03.csv", "3", 792, "04/16/20 15:26:29"),
        ("hobo-ua003-a03.csv", "Event, Event", 792, "04/16/20 15:26:29"),
    ],
)
def test_hoboware_exports_are_read_as_they_are(published, file, name, tips, last):
    series = corrected(published / file, name, "tips")
    assert (series.tips, series.read["last_time"]) == (tips, last)
    assert not series.flags["untimed"].any()
    _, header, *rows = csv.reader(Path("out.txt").read_text(encoding="utf-8").splitlines())
    assert {len(row) for row in rows} == {len(header)}
    assert sum(float(row[-4] or 0) for row in rows) == approx(series.total.value, abs=1e-3)


def test_the_hd2013_manuals_worked_example(published):
    row = table(published / "hd2013-correction.csv")[1]
    given = {key: float(text) for key, text in row.items()}
    scale = given["label_mm"] / given["nominal_mm"]
    line = (scale * given["a_mm"], scale * given["b_h"])
    correction = BUCKET.model_copy(update={"coefficients": line, "resolution": given["label_mm"]})
    steps = range(int(given["tips"]) + 2)
    series = log([step * given["interval_s"] for step in steps], steps, correction=correction)
    assert series.part(slice(2, 3)).indicated_mm_h == approx([given["indicated_mm_h"]], abs=0.005)
    # The manual rounds a tip to 0.001 mm before it multiplies.
    assert given["tips"] * series.values[2:].round(3) == approx(given["amount_mm"])


def test_arms_correction_of_a_rainy_day(published):
    path = published / "arm-bnf-m1-20250619.csv"
    line = {"coefficients": (0.254 * 0.883, 0.254 * 0.000607), "resolution": 0.254}
    series = corrected(path, "raw_mm", "amount", BUCKET.model_copy(update=line), interval_s=60)
    rows = table(path)
    theirs = np.array([float(row["corrected_mm"]) for row in rows])
    minutes = np.array([row["time_utc"][:-1] for row in rows], "datetime64[m]").astype(int)
    unbroken = np.diff(minutes, prepend=0) == 1
    assert unbroken.sum() > 20
    assert series.values[unbroken] == approx(theirs[unbroken], abs=0.0005)
    # After a dry minute ARM takes one tip for 15 mm/h, though it took longer to fill.
    assert np.all(series.values[~unbroken] < theirs[~unbroken])
    assert series.total.value == approx(theirs.sum(), rel=0.004)
