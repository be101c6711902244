"""Finds the changes of a bucket's level that are not weather, such as an emptying."""

import numpy as np

from labctl.metrology.arrays import Floats, Marks, Steps, marks_at, steps_where

_MARKED_FALL = 0.1  # of an emptying: far more than noise, or than evaporates between two rows
_DROPOUT_RETURN = 0.02  # how nearly a rise must undo a fall, as a fraction of the fall


def level_events(levels: Floats, emptying_mm: float) -> tuple[dict[str, Marks], Steps]:
    """Marks rows by what happened since the reading before, and gives the steps that do not count.

    emptied: part of an unbroken fall of more than `emptying_mm`, or the rise from below zero as
    the bucket is put back. dropout: the level fell and came back. refilled: a large rise straight
    after an emptying. fell: a marked fall that is no emptying.
    """
    rows, before, steps = steps_where(
        levels, lambda size: (size < -_MARKED_FALL * emptying_mm) | (size > emptying_mm)
    )
    falling = steps < 0
    straight_after = before == np.roll(rows, 1)
    fall_number = np.cumsum(~(falling & np.roll(falling, 1) & straight_after))
    fall_mm = np.bincount(fall_number, np.where(falling, -steps, 0))[fall_number]
    emptied = falling & (fall_mm > emptying_mm)
    fell = falling & ~emptied

    dropout = np.zeros(levels.size, dtype=bool)
    jumps = np.flatnonzero(~fell)
    returns = emptied[jumps[:-1]] & ~falling[jumps[1:]]
    for last, rise in zip(jumps[:-1][returns], jumps[1:][returns], strict=True):
        if abs(steps[rise] - fall_mm[last]) <= _DROPOUT_RETURN * fall_mm[last]:
            first = np.searchsorted(fall_number, fall_number[last])
            between = slice(rows[first], rows[rise])
            emptied[first:rise], dropout[between] = False, ~np.isnan(levels[between])
        elif levels[before[rise]] < -emptying_mm:
            emptied[rise] = True
    refilled = np.roll(emptied, 1) & straight_after & ~falling & ~emptied
    flags = {
        "emptied": marks_at(rows[emptied], levels.size),
        "dropout": dropout,
        "refilled": marks_at(rows[refilled], levels.size),
        "fell": marks_at(rows[fell], levels.size),
    }
    return flags, Steps(rows[emptied], before[emptied], steps[emptied])
