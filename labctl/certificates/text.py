"""Makes users' text printable, without changing any of it unnoticed."""

import re

from labctl.results import Column

# What XML forbids, and the marks that would reverse the figures which follow them on a line.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


class Verbatim(str):
    """Text that a user or an instrument gave, as opposed to our own wording."""


def is_users(column: Column) -> bool:
    """Whether a column holds users' words. Of all results, only a plan's classes do."""
    return column.key == "class"


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def printable(text: str) -> str:
    lines = re.sub(r"\r\n?", "\n", text).replace("\t", " ")
    return _UNPRINTABLE.sub(lambda found: code_point(found[0]), lines)
