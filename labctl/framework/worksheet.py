"""A table of readings that were written down by hand, with the columns that all such have."""

import math
from difflib import get_close_matches

from labctl.errors import InputError
from labctl.files import InputTable
from labctl.files.tables.headings import parse_heading
from labctl.files.tables.units import conversion
from labctl.framework.observations import Room, WaterTemperature

_LARGEST = 1e9
_ALIKE = 0.85
# The field, its unit, the values that a room can have, and the headings that it goes by.
_ROOM_COLUMNS = (
    ("temperature_c", "°C", (-40, 60), ("temperature", "air temperature")),
    ("humidity_percent", "%", (0, 100), ("humidity", "relative humidity")),
    ("pressure_hpa", "hPa", (400, 1200), ("pressure", "air pressure")),
)


class Worksheet(InputTable):
    def require_at_most(self, rows: int) -> None:
        if len(self) > rows:
            raise InputError(f"{self.source}: {len(self)} rows; the limit is {rows}")

    def first_column(self, *names: str) -> str:
        """The first of these that the table has; else the first, whose use says what is missing."""
        return next(filter(self.has, names), names[0])

    def refuse_misspelt(self, *names: str) -> None:
        """Other columns are passed over, so a misspelt optional one would count as absent."""
        known = [*names, *(name for *_, room_names in _ROOM_COLUMNS for name in room_names)]
        absent = [name for name in known if not self.has(name)]
        for text in self.other_headings(*known):
            if meant := get_close_matches(parse_heading(text).name.casefold(), absent, 1, _ALIKE):
                raise InputError(
                    f"{self.source}: is the column {text!r} meant to be {meant[0]!r}? "
                    "Spell it so, or give it a quite different name"
                )

    def levels_mm(self, column: str, usual_unit: str, g_per_mm: float) -> list[float]:
        """A column of gauge readings, in a unit of mass or of length, as millimetres."""
        unit = self.heading(column).unit or usual_unit
        in_grams = conversion(unit, "g")
        factor = in_grams[0] / g_per_mm if in_grams else (conversion(unit, "mm") or (1.0,))[0]
        numbers = self.numbers(
            column, unit if in_grams or conversion(unit, "mm") else "mm"
        ).tolist()
        for row, number in enumerate(numbers):
            if abs(number) > _LARGEST:
                self.refuse(row, column, "no gauge reads this much")
        return [factor * number for number in numbers]

    def room_samples(self) -> list[Room]:
        """One sample for each row that says anything of the room."""
        rows: list[dict[str, float]] = [{} for _ in range(len(self))]
        for field, unit, (low, high), names in _ROOM_COLUMNS:
            if not self.has(column := self.first_column(*names)):
                continue
            for row, value in enumerate(self.numbers(column, unit, allow_missing=True).tolist()):
                if math.isnan(value):
                    continue
                if not low <= value <= high:
                    self.refuse(row, column, f"expected {low} to {high} {unit}")
                rows[row][field] = value
        return [Room.model_validate(values | {"typed": True}) for values in rows if values]

    def water_samples(self) -> list[WaterTemperature]:
        if not self.has_values(column := "water temperature"):
            return []
        celsius = self.numbers(column, "°C", allow_missing=True)
        self.require(column, ~((celsius < 0) | (celsius > 40)), "expected 0 to 40 °C")
        return [
            WaterTemperature(water_c=c, typed=True) for c in celsius.tolist() if not math.isnan(c)
        ]
