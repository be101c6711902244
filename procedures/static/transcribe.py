"""Converts a table of static readings that were written down by hand into observations."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from labctl.bench import Observation, Position, Setup, Worksheet
from labctl.errors import InputError
from labctl.metrology import check_weights, fewest_weights
from procedures.static.indications import Indication, Net, Test, net_indications
from procedures.static.plan import StaticPlan
from procedures.static.schedule import POSITIONS

Word = TypeVar("Word")

_POSITIONS: dict[str, Position] = {
    "": "centre",
    "center": "centre",
    **{position: position for position in POSITIONS},
    **{str(number): position for number, position in enumerate(POSITIONS, start=1)},
}
_TESTS: dict[str, Test] = {
    "": "error",
    "error": "error",
    "repeatability": "error",
    "eccentricity": "eccentricity",
    "rising": "rising",
    "up": "rising",
    "falling": "falling",
    "down": "falling",
    "zero": "zero",
    "preload": "preload",
}
# With no load, a net indication lies within this many scale intervals of zero.
_NET_ZERO = 10
# No gauge is this far off; a slipped decimal mark or a missing zero is.
_PLAUSIBLE = 0.25
_MOST_ROWS = 5000


def transcribe(table: Worksheet, plan: StaticPlan, setup: Setup) -> Sequence[Observation]:
    table.require_at_most(_MOST_ROWS)
    table.refuse_misspelt("zero", "test", "position")
    sheet = _Sheet(table, plan, setup)
    readings = sheet.readings()
    sheet.check(net_indications(readings))
    return [*readings, *table.room_samples()]


class _Sheet:
    def __init__(self, table: Worksheet, plan: StaticPlan, setup: Setup) -> None:
        self._table = table
        self._setup = setup
        self._g_per_mm = plan.orifice_of(setup.gauge).g_per_mm
        self._near_zero_mm = _NET_ZERO * setup.gauge.resolution_mm
        self._load = table.first_column("load", "nominal", "reference")
        self._reading = table.first_column("indication", "reading")
        self._loads_g = [round(grams, 6) for grams in table.numbers(self._load, "g").tolist()]
        self._unit = "g" if self._reading == "indication" else "mm"
        self._levels_mm = table.levels_mm(self._reading, self._unit, self._g_per_mm)

    def readings(self) -> list[Indication]:
        positions = self._words("position", _POSITIONS)
        tests = self._tests(positions)
        markings = {grams: self._markings(grams) for grams in dict.fromkeys(self._loads_g)}
        zeros_mm = self._zeros_mm(tests)
        if None in zeros_mm:
            # The first zero has none before it to return to.
            tests[self._loads_g.index(0)] = "zero"
        return [
            Indication(
                entry=self._table.row_numbers[row],
                time_s=row,
                test=tests[row],
                nominal_g=self._loads_g[row],
                markings=markings[self._loads_g[row]],
                position=positions[row],
                level_mm=self._levels_mm[row],
                zero_mm=zero_mm,
            )
            for row, zero_mm in enumerate(zeros_mm)
        ]

    def check(self, nets: Sequence[Net]) -> None:
        tested = {(net.reading.test, net.reading.nominal_g, net.reading.position) for net in nets}
        if not any(test == "error" and grams for test, grams, _ in tested):
            raise InputError(f"{self._table.source}: no row has a centred load above zero")
        eccentric = [net.reading.nominal_g for net in nets if net.reading.test == "eccentricity"]
        way_up = "rising" if any(test == "rising" for test, _, _ in tested) else "error"
        for net in nets:
            test, grams, row = net.reading.test, net.reading.nominal_g, int(net.reading.time_s)
            self._check_plausible(net, row)
            centred = {(each, grams, "centre") for each in ("error", "eccentricity")} & tested
            if test == "eccentricity" and not (centred and grams == eccentric[0]):
                why = "eccentricity needs one and the same load throughout, at the centre too"
                self._table.refuse(row, self._load, why)
            if test == "falling" and grams and (way_up, grams, "centre") not in tested:
                self._table.refuse(row, self._load, "this load was not read on the way up")

    def _check_plausible(self, net: Net, row: int) -> None:
        grams, net_g = net.reading.nominal_g, net.mm * self._g_per_mm
        if abs(net_g - grams) > max(_PLAUSIBLE * grams, 5 * self._near_zero_mm * self._g_per_mm):
            self._table.refuse(
                row,
                self._reading,
                f"this comes to a net {net_g:.6g} g under a load of {grams:g} g; check the units, "
                "and give the zero in a column `zero` or in rows with load 0",
            )

    def _zeros_mm(self, tests: Sequence[Test]) -> Sequence[float | None]:
        """None where the rows without a load are the zeros."""
        if self._table.has_values("zero"):
            unit = self._table.heading(self._reading).unit or self._unit
            return self._table.levels_mm("zero", unit, self._g_per_mm)
        unloaded = [mm for mm, g in zip(self._levels_mm, self._loads_g, strict=True) if not g]
        is_raw = self._reading == "reading" or "zero" in tests
        is_raw |= any(abs(level_mm) > self._near_zero_mm for level_mm in unloaded)
        return [None if unloaded and is_raw else 0.0] * len(self._table)

    def _tests(self, positions: Sequence[Position]) -> list[Test]:
        tests = self._words("test", _TESTS)
        for row, position in enumerate(positions):
            if tests[row] == "zero" and self._loads_g[row]:
                self._table.refuse(row, self._load, "a zero has no load")
            if position != "centre" and tests[row] not in ("error", "eccentricity"):
                self._table.refuse(row, "position", "only eccentricity is tested off centre")
            if position != "centre" or tests[row] == "eccentricity":
                tests[row] = "eccentricity" if self._loads_g[row] else "zero"
        if any(test == "error" and grams for test, grams in zip(tests, self._loads_g, strict=True)):
            return tests
        return ["error" if test == "rising" else test for test in tests]

    def _words(self, column: str, known: Mapping[str, Word]) -> list[Word]:
        if not self._table.has(column):
            return [known[""]] * len(self._table)
        words = [_plain(text) for text in self._table.texts(column)]
        for row, word in enumerate(words):
            if word not in known:
                self._table.refuse(
                    row, column, f"expected one of: {', '.join(filter(None, known))}"
                )
        return [known[word] for word in words]

    def _markings(self, grams: float) -> tuple[str, ...]:
        row = self._loads_g.index(grams)
        if grams < 0:
            self._table.refuse(row, self._load, "a load cannot be negative")
        try:
            weights = fewest_weights(grams, self._setup.equipment.weights)
        except InputError as error:
            self._table.refuse(row, self._load, f"loads are nominal values, and {error}")
        check_weights(weights)
        return tuple(weight.marking for weight in weights)


def _plain(text: str) -> str:
    """A spreadsheet gives the position 2 as 2.0."""
    return " ".join(text.casefold().replace("-", " ").replace("_", " ").split()).removesuffix(".0")
