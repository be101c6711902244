"""Splits a long list into pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    items: Sequence[T]
    number: int
    last: int
    total: int


def page_of(items: Sequence[T], asked: str, size: int, *, from_end: bool = False) -> Page[T]:
    """The page that was `asked` for, or the nearest there is."""
    last = max(1, -(-len(items) // size))
    is_number = asked.isdecimal() and len(asked) < 10
    number = min(max(int(asked), 1), last) if is_number else (last if from_end else 1)
    # From the end, it is the first page that is short.
    end = len(items) - (last - number) * size if from_end else number * size
    return Page(items[max(end - size, 0) : end], number, last, len(items))
