"""Reads and checks a submitted form, and keeps the input to show it again with its errors."""

import datetime
import re
from collections.abc import Collection, Mapping

from labctl.journal.prompts import NumberField

LONGEST_LINE = 200
LONGEST_TEXT = 500
# Where people give their own name. With accounts it is that of the login, whatever is sent.
NAME_FIELDS = ("operator", "by", "issued_by")


class Form:
    """A form's input and its errors.

    `faults` holds a sentence for each field that was refused, `refusal` one for the whole.
    `details` are lines that go under the refusal as they are.
    """

    def __init__(self, typed: Mapping[str, str]) -> None:
        self.typed = dict(typed)
        self.faults: dict[str, str] = {}
        self.refusal = self.details = ""

    @property
    def is_refused(self) -> bool:
        return bool(self.faults or self.refusal)

    def __getitem__(self, name: str) -> str:
        return self.typed.get(name, "")

    def text(self, name: str, longest: int = LONGEST_LINE, *, needed: bool = False) -> str:
        text = self[name].replace("\r\n", "\n").strip()
        if len(text) > longest:
            self.faults[name] = f"At most {longest} characters; this has {len(text)}."
        elif needed and not text:
            self.faults[name] = "This is needed."
        return text

    def choice(self, name: str, offered: Collection[str]) -> str:
        if self[name] not in offered:
            self.faults[name] = "Choose one of these."
        return self[name]

    def number(self, field: NumberField) -> float:
        try:
            return field.read(self[field.name])
        except ValueError as error:
            self.faults[field.name] = str(error)
            return field.low

    def ticked(self, group: str) -> list[str]:
        """The values of the boxes named `group-1`, `group-2` and so on that are ticked."""
        values = (value for name, value in self.typed.items() if name.startswith(f"{group}-"))
        return list(dict.fromkeys(values))

    def page(self, name: str = "page") -> int:
        return int(self[name]) if self[name].isdecimal() and len(self[name]) < 10 else 1

    def rows(self, name: str) -> int:
        """How many rows of this name have fields."""
        cell = re.compile(rf"{re.escape(name)}\.(\d{{1,3}})\.")
        return max((int(m[1]) + 1 for m in map(cell.match, self.typed) if m), default=0)

    def date(self, name: str) -> datetime.date | None:
        try:
            return datetime.date.fromisoformat(self[name].strip()) if self[name].strip() else None
        except ValueError:
            self.faults[name] = "Give a date as year-month-day."
            return None
