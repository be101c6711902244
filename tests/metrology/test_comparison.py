"""The published results are from the final report of EURAMET.M.M-S7 (Grum and others, 2021)."""

import math
from importlib.resources import files

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labctl import calculations
from labctl.errors import InputError
from labctl.metrology.comparison import compare

EXAMPLES = files("labctl") / "examples"


def published(**options):
    return calculations.compare(
        EXAMPLES / "comparison.csv",
        stability=EXAMPLES / "comparison-stability.csv",
        u_terms=[0.07, 0.25 / math.sqrt(3)],
        **options,
    )


def test_the_published_comparison_of_500_kg():
    found = published()
    assert (found.u_instability, found.reference, found.u_reference) == approx(
        (0.1695, 1.1806, 0.1031), abs=5e-5
    )
    ((dropped, failed),) = found.exclusions
    assert dropped == "BEV (1)"
    assert (failed.value, failed.limit_95) == approx((33.98, 31.41), abs=0.005)
    assert (found.test.value, found.test.limit_95) == approx((22.98, 30.14), abs=0.005)
    assert found.consistent

    labs = {result.lab: result for result in found.results}
    assert (labs["CMI"].d, labs["CMI"].u_d) == approx((0.129, 0.168), abs=5e-4)
    assert labs["BEV (1)"].u_d == approx(0.447, abs=5e-4)
    # The report prints d/u(d), which is twice En.
    assert (2 * labs["JV"].en, 2 * labs["METAS"].en) == approx((-2.07, -2.01), abs=0.005)
    assert labs["JV"].included and labs["METAS"].included


def test_keeping_all_reports_the_inconsistency():
    found = published(keep_all=True)
    assert all(result.included for result in found.results)
    assert found.test.value == approx(33.98, abs=0.005)
    assert not found.consistent and "not consistent" in found.warnings[0]


def test_results_are_dropped_one_at_a_time():
    # Beside the wild result every other looks discrepant at first.
    found = compare(list("abcdef"), [0, 0.1, -0.1, 0, 100, 6], 1)
    assert [each.lab for each in found.exclusions] == ["e", "f"]
    assert found.reference == approx(0)


def test_neither_of_two_results_is_dropped():
    found = compare(["a", "b"], [0, 10], 1)
    assert (found.consistent, found.exclusions) == (False, ())


@given(st.integers(0, 2**32), st.integers(3, 12), st.sampled_from([0, 5e8]))
def test_each_u_d_follows_from_the_covariance_with_the_mean(seed, count, offset):
    chance = np.random.default_rng(seed)
    values, u = chance.normal(size=count), chance.uniform(0.1, 3, count)
    include = np.arange(count) > 0
    labs = list(map(str, range(count)))
    found = compare(labs, values + offset, u, u_instability=0.5, include=include, keep_all=True)
    variances = u**2 + 0.25
    weights = include / variances
    to_differences = np.eye(count) - weights / weights.sum()
    assert [each.d for each in found.results] == approx(to_differences @ values, abs=1e-6)
    assert [each.u_d**2 for each in found.results] == approx(to_differences**2 @ variances)
    assert found.results[0].status == "left out"


@pytest.mark.parametrize(
    ("labs", "u", "include", "message"),
    [
        ("aa", 1, None, "'a' has 2 results"),
        ("ab", [1, 0], None, "the u of 'b' is zero"),
        ("ab", 1, [True, False], "at least 2 included"),
        ("a", 1, None, "from 2 to 10000"),
    ],
)
def test_what_gives_no_reference_is_refused(labs, u, include, message):
    with pytest.raises(InputError, match=message):
        compare(list(labs), 0, u, include=include)
