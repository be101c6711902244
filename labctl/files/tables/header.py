"""A table's header: its headings, and the row where its data begin."""

import difflib
from dataclasses import dataclass

from labctl.errors import InputError
from labctl.files.tables.blocks import Cells
from labctl.files.tables.headings import Heading
from labctl.files.tables.sheets import Sheet
from labctl.files.text import quoted

MAX_COLUMNS = 2000


@dataclass(frozen=True)
class Header:
    """A table's header.

    A column that nothing names has an empty heading, and is found by its number.
    """

    sheet: Sheet
    headings: tuple[Heading, ...]
    cells: dict[int, Cells]  # by row: the names, then any units, then a TOA5 file's processing
    last_row: int  # the data begin below it
    toa5: bool = False
    details_until: float = 0  # the last row that may have a logger's details beside its cells
    described_until: int = 0  # the last of the remarks that describe one column each

    def __post_init__(self) -> None:
        if len(self.headings) > MAX_COLUMNS:
            raise InputError(f"{self.sheet.source}: more than the limit of {MAX_COLUMNS} columns")

    @property
    def rows(self) -> tuple[int, ...]:
        return tuple(self.cells)

    def named(self, name: str) -> list[int]:
        """The columns that fit `name` best: letter case decides only between `u` and `U`."""
        headings = [(index, each) for index, each in enumerate(self.headings) if each.text]
        return (
            [index for index, each in headings if name in (each.text, each.name)]
            or [index for index, each in headings if each.is_exactly(name)]
            or [index for index, each in headings if each.answers_to(name)]
        )

    def matches(self, name: str) -> list[int]:
        """As `named`; and a number that is no column's name counts the columns from 1."""
        number = column_number(name) or 0
        return self.named(name) or ([number - 1] if 0 < number <= len(self.headings) else [])

    def index(self, name: str) -> int:
        matches, source = self.matches(name), self.sheet.source
        if len(matches) == 1:
            return matches[0]
        texts = [heading.text for heading in self.headings]
        if matches:
            twins = " and ".join(quoted(texts[index]) for index in matches[:2])
            raise InputError(f"{source}: {twins} could both be the column {quoted(name)}")
        if column_number(name) is not None:
            raise InputError(f"{source}: no column {name}; they count from 1 to {len(texts)}")
        nearest = difflib.get_close_matches(name, texts, n=1, cutoff=0.75)
        raise InputError(
            f"{source}: no column {quoted(name)}; "
            + (f"row {self.rows[0]} has " if self.rows else "the remarks describe ")
            + ", ".join(quoted(text) for text in texts[:30] if text)
            + (f". Is it {quoted(nearest[0])}?" if nearest else "")
        )


def column_number(name: str) -> int | None:
    return int(name) if name.isascii() and name.isdigit() and len(name) < 10 else None
