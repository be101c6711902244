"""Finds the first place where two JSON values differ."""

import math

_RELATIVE = 1e-9
# A difference of large numbers that should be zero has no relative precision.
_ABSOLUTE = 1e-11
_GONE = object()


def first_difference(stored: object, again: object, *, exactly: bool = False) -> str | None:
    """Numbers must agree to nine digits, or `exactly`. Keys that only `again` has do not count."""
    if isinstance(stored, dict) and isinstance(again, dict):
        parts = [(f".{key}", value, again.get(key, _GONE)) for key, value in stored.items()]
    elif isinstance(stored, list) and isinstance(again, list):
        if len(stored) != len(again):
            return f" had {len(stored)} items, and now has {len(again)}"
        parts = [(f"[{i}]", *pair) for i, pair in enumerate(zip(stored, again, strict=True))]
    elif again is _GONE:
        return None if stored is None else " is no longer there"
    else:
        return None if _agree(stored, again, exactly) else f" was {stored!r}, and is now {again!r}"
    for place, old, new in parts:
        if found := first_difference(old, new, exactly=exactly):
            return place + found
    return None


def _agree(stored: object, again: object, exactly: bool) -> bool:
    if isinstance(stored, float) and isinstance(again, float) and not exactly:
        return math.isclose(stored, again, rel_tol=_RELATIVE, abs_tol=_ABSOLUTE)
    return stored == again
