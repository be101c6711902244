"""Telling a bucket's true tips from its counts."""

from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labctl.bench import TipRun, Tips

TIPS = 30
inner = st.sets(st.integers(2, TIPS - 1), max_size=3)


def run_of(counts_s):
    """One gram a second."""
    return TipRun(
        intensity_mm_h=180,
        tip_g=4,
        wetting_tips=2,
        by_key=False,
        counts_s=counts_s,
        weighings=[(0, 0), (1000, 1000)],
    )


@given(st.floats(3.4, 4.8), st.floats(-0.25, 0.25), inner, inner)
def test_bounce_and_missed_tips_are_found_where_they_were_put(mean_g, imbalance, bounced, missed):
    bounced -= missed
    times = list(accumulate(mean_g * (1 + imbalance * (-1) ** n) for n in range(TIPS)))
    counts = [
        (time + late - 0.01, time + late + 0.01)
        for number, time in enumerate(times, 1)
        if number not in missed
        for late in ([0, 0.05] if number in bounced else [0])
    ]
    tips = Tips(run_of(counts))
    assert {tip.number for tip in tips.dated} == set(range(1, TIPS + 1)) - missed
    assert {each.tip for each in tips.miscounts if each.kind == "bounce"} == bounced
    named = [range(e.tip, e.tip + e.counts) for e in tips.miscounts if e.kind == "missed tip"]
    assert {number for numbers in named for number in numbers} == missed
    assert tips.water_g / tips.tips == pytest.approx(mean_g)


def test_counts_that_came_while_the_line_was_down_are_counted_but_not_dated():
    counts = [(4 * n - 0.01, 4 * n + 0.01) if not 8 <= n <= 22 else (30, 90) for n in range(1, 32)]
    tips = Tips(run_of(counts))
    assert (tips.tips, tips.water_g, tips.miscounts) == (28, pytest.approx(112), [])
    assert set(tips.singles_g) == {*range(4, 8), *range(24, 32)}
