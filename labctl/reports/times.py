"""Formats times and quantities as text, for terminal and console."""

import re

_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(?:k?g|mg|mm|mL|s|min)\b)")


def unbroken(text: str) -> str:
    """Keeps each number on one line with its unit."""
    return _BEFORE_A_UNIT.sub("\N{NO-BREAK SPACE}", text)


def duration(seconds: float) -> str:
    """`45 s`, `12 min` or `2 h 05 min`."""
    if seconds < 59.5:
        return f"{max(seconds, 0):.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def clock(seconds: float) -> str:
    """`1:02:03`."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
