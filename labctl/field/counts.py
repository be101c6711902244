"""Converts a logger's counts to tips, and finds each tip's intensity from their times."""

from typing import NamedTuple

import numpy as np

from labctl.errors import InputError
from labctl.metrology.arrays import Floats, Marks, Rows, steps_where, stretches

DRY_SPELL_S = 3600.0
_COUNTER_SIZES = (2**15, 2**16, 2**24, 2**31, 2**32, 10**4, 10**5, 10**6)
_MOST_TIPS_OVER_A_WRAP = 100
_LEAST_DROPOUT = 20  # tips: a counter that is cleared daily may well pass a smaller one in a row
_OFF_WHOLE = 0.1  # of a tip, for depths that a logger has rounded
_NOISE = 1e-6
# No bucket tips twice in the first; nor in the second, unless the rain is already very heavy.
_SWING_S, _QUICK_S, _HEAVY_S = 0.55, 1.0, 5.0
_COARSE_TICKS_S = (86_400, 3600, 600, 60, 10)


class Tips(NamedTuple):
    """The `rows` of a logger's file that have tips, how many each, and the row since when."""

    rows: Rows
    counts: Floats
    before: Rows


class Counted(NamedTuple):
    """The tips found from a counter's readings.

    `events` are the rows at which the counter did something else than rise.
    """

    tips: Tips
    events: dict[str, Rows]
    since_restarts: int = 0


class Pace(NamedTuple):
    """For each row with tips: their mean rate, or 0 if there is none, and the time they span."""

    tips_per_s: Floats
    span_s: Floats
    first: Marks
    bounce: Marks
    untimed: Marks


def from_running_count(counts: Floats, times_s: Floats | None) -> Counted:
    """The first count is where the others start from. One that goes back adds nothing."""
    rows, before, steps = steps_where(counts, lambda size: np.abs(size) > _NOISE)
    back = steps < 0
    if times_s is not None and (twice := back & (times_s[rows] < times_s[before])).any():
        raise InputError(
            f"at reading {rows[twice][0] + 1} both the time and the count go back; sort the rows "
            "with the oldest first, and remove those that are there twice"
        )
    wrapped = np.zeros_like(back)
    for size in _COUNTER_SIZES:
        wraps = back & (steps + size > 0) & (steps + size <= _MOST_TIPS_OVER_A_WRAP)
        steps[wraps] += size
        wrapped |= wraps
    back &= ~wrapped
    cleared = counts[rows] < counts[before] / 2
    # A count that returns to where it was had only been misread.
    falls = np.flatnonzero(back[:-1])
    fall, gain = -steps[falls], steps[falls] + steps[falls + 1]
    is_near = (fall >= _LEAST_DROPOUT) & (gain <= fall / 10)
    dropouts = falls[(gain > -_NOISE) & (~cleared[falls] | is_near)]
    steps[dropouts + 1] += steps[dropouts]
    before[dropouts + 1] = before[dropouts]
    back[dropouts] = False
    rose = steps > _NOISE
    return Counted(
        Tips(rows[rose], _whole(steps[rose], rows[rose]), before[rose]),
        {"back": rows[back], "wrapped": rows[wrapped], "dropout": rows[dropouts]},
        round(counts[rows[back & cleared]].clip(min=0).sum()),
    )


def from_amounts(counts: Floats) -> Counted:
    """Each row holds the tips of its own interval."""
    rows = np.concatenate(
        [each.start + np.flatnonzero(counts[each] > _NOISE) for each in stretches(counts.size)]
    )
    tips = Tips(rows, _whole(counts[rows], rows), rows - 1)
    return Counted(tips, {"back": np.flatnonzero(counts < 0)})


def pace(counts: Floats, at_s: Floats, span_s: Floats) -> Pace:
    """Of `counts` tips that came within `span_s` before each of the times `at_s`.

    The tips of a row are spread evenly over its span, and the first of them has also waited since
    the last row with tips. So a single tip has just the time since the one before.
    """
    wait_s = np.diff(at_s, prepend=-np.inf).round(3)
    tick_s = next((tick for tick in _COARSE_TICKS_S if not np.any(at_s % tick > 0)), 0)
    quick = (wait_s <= _SWING_S) | ((wait_s <= _QUICK_S) & (np.roll(wait_s, 1) > _HEAVY_S))
    bounce = quick & (wait_s >= 0) & (counts == 1) & (not tick_s)
    real = np.flatnonzero(~bounce)
    wait_s = np.diff(at_s[real], prepend=-np.inf).round(3)

    # Rows that a coarse clock gave the same time are taken together, as one tick's tips.
    leads = wait_s != 0
    group = np.cumsum(leads) - 1
    tips, wait_s = np.bincount(group, counts[real]), wait_s[leads]
    span = np.fmin(span_s[real][leads], wait_s)
    span = np.where(np.bincount(group) > 1, np.minimum(span, tick_s or _QUICK_S), span)
    timed = (span > 0) & np.isfinite(at_s[real][leads]) & (np.isfinite(span) | (tips == 1))
    span = np.where(timed & np.isfinite(span), span, DRY_SPELL_S)
    first_wait_s = np.where(wait_s > 0, wait_s, np.inf) - span + span / tips
    after_dry = first_wait_s > DRY_SPELL_S
    rate = (np.where(after_dry, 0, 1 / first_wait_s) + (tips - 1) * tips / span) / tips

    def by_row(values: Floats | Marks) -> Floats:
        spread = np.zeros(counts.size)
        spread[real] = values[group]
        return spread

    first = by_row(timed & after_dry) > 0
    first[real[~leads]] = False
    return Pace(by_row(rate * timed), by_row(span * (tips > 1)), first, bounce, by_row(~timed) > 0)


def _whole(tips: Floats, rows: Rows) -> Floats:
    whole = np.maximum(tips.round(), 1)
    if (off := np.abs(tips - whole) > _OFF_WHOLE).any():
        raise InputError(
            f"reading {rows[off][0] + 1} adds {tips[off][0]:.3g} tips, which is no whole number; "
            "check the column, its --unit, and that the calibration is of this gauge"
        )
    return whole
