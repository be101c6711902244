"""Finds the changes of a bucket's level that are not weather."""

import numpy as np

from labctl.metrology.arrays import Floats, Marks

_MARKED_FALL = 0.1  # of an emptying: far more than noise, or than evaporates between two rows
_DROPOUT_RETURN = 0.02  # how nearly a rise must undo a fall, as a fraction of the fall


def level_events(levels: Floats, emptying_mm: float) -> dict[str, Marks]:
    """Marks rows by what happened since the row before. Only `emptied` steps are not counted.

    emptied: part of an unbroken fall of more than `emptying_mm`, or the rise from below zero as
    the bucket is put back. dropout: the level fell and came back. refilled: a large rise straight
    after an emptying. fell: a marked fall that is no emptying.
    """
    steps = np.diff(levels, prepend=levels[0])
    falling = steps < -_MARKED_FALL * emptying_mm
    fall_number = np.cumsum(~falling)
    fall_mm = np.bincount(fall_number, np.where(falling, -steps, 0))[fall_number]
    emptied = falling & (fall_mm > emptying_mm)
    fell = falling & ~emptied
    risen = steps > emptying_mm

    dropout = np.zeros(levels.size, dtype=bool)
    jumps = np.flatnonzero(emptied | risen)
    returns = emptied[jumps[:-1]] & risen[jumps[1:]]
    for last, rise in zip(jumps[:-1][returns], jumps[1:][returns], strict=True):
        if abs(steps[rise] - fall_mm[last]) <= _DROPOUT_RETURN * fall_mm[last]:
            first = np.searchsorted(fall_number, fall_number[last]) + 1
            emptied[first:rise], dropout[first:rise] = False, True
        elif levels[rise - 1] < -emptying_mm:
            emptied[rise] = True
    refilled = np.append(False, emptied[:-1]) & risen & ~emptied
    return {"emptied": emptied, "dropout": dropout, "refilled": refilled, "fell": fell}
