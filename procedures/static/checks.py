"""Checks of the bench in a static run. The run acts on them, and the result states them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from labctl.bench import Orifice, Setup
from labctl.metrology import markings_text, mass_text
from labctl.results import Cell, Check, Column, Control, Table, listed
from procedures.static.closures import Closures
from procedures.static.indications import Net
from procedures.static.placings import Placings
from procedures.static.plan import StaticPlan
from procedures.static.steadiness import FEWEST_PLACINGS, largest_jump, sudden_change

# In scale intervals: what a slow gauge may still have had to go when it was read.
_MOST_LEFT = 0.5


class Verdict(NamedTuple):
    """The outcome of one check.

    If it failed, `remedy` says what the operator can do, and `spoiled` are the placings to repeat.
    """

    check: Check
    remedy: str = ""
    spoiled: Sequence[Net] = ()


class Audit:
    """The checks of the bench, made on the readings of a static run."""

    def __init__(self, nets: Sequence[Net], plan: StaticPlan, setup: Setup) -> None:
        self._nets = nets
        self._plan = plan
        self._orifice: Orifice = plan.orifice_of(setup.gauge)
        self._placings = Placings(nets, setup, self._orifice.g_per_mm)
        self.closures = Closures(self._placings)

    def checks(self) -> tuple[Check, ...]:
        top = max(
            (net for net in self._nets if net.reading.test == "error"),
            key=lambda net: net.reading.nominal_g,
        )
        scale = self._orifice.check_scale(top.mm, top.reading.nominal_g)
        rim = [self._orifice.check_rim(self._plan.rim)] if self._plan.rim else []
        mendable = (verdict.check for verdict in (self.weights(), self.steadiness(), self.tare()))
        return (*mendable, self._settling(), self._loads(), scale, *rim)

    def controls(self) -> tuple[Control, ...]:
        return tuple(
            Control(
                id=weight.id,
                nominal_g=weight.nominal_g,
                deviation_g=found.grams,
                limit_g=self.closures.limit_g(found.u_g),
            )
            for marking, found in self.closures.cleared().items()
            if (weight := self._placings.weights[marking]).id and self._placings.dof
        )

    def weights(self) -> Verdict:
        closures = self.closures
        if not closures.each or not self._placings.dof:
            why = "no load was made a second time from other weights, and repeated"
            return _verdict("weights", None, f"The weights were not compared: {why}.")
        if suspects := closures.suspects:
            remedy = f"Read the marking of {listed(suspects)}, clean, and compare the certificate."
            spoiled = [net for net in self._with(suspects) if net.reading.test != "eccentricity"]
            return _verdict("weights", False, self._accusation(), remedy, spoiled)
        limits = [closures.limit_g(found.u_g) for found in closures.deviations.values()]
        largest = max(abs(found.grams) for found in closures.deviations.values())
        detail = (
            f"In {len(closures.each)} closures the weights agree with their certificates to "
            f"{largest:.2f} g; their limits are {min(limits):.2f} to {max(limits):.2f} g."
        )
        errors = (net.reading for net in self._nets if net.reading.test == "error")
        used = dict.fromkeys(marking for reading in errors for marking in reading.markings)
        if alone := [marking for marking in used if marking not in closures.markings]:
            detail = f"No other weights could stand in for {listed(alone)}. {detail}"
        return _verdict("weights", None if alone else True, detail)

    def steadiness(self) -> Verdict:
        if self._placings.dof < FEWEST_PLACINGS:
            return _verdict("steadiness", None, "Too few placings were repeated to show a change.")
        if not (change := sudden_change(self._placings)):
            detail = "Repeated placings show no sudden change of a weight or of the span."
            return _verdict("steadiness", True, detail)
        since = f"From about placing {self._placings.nets.index(change.since) + 1} on"
        if change.markings:
            detail = f"{since}, {' or '.join(change.markings)} changed by {change.grams:+.2f} g."
            remedy = f"Read the marking of {listed(change.markings)}, and clean."
            return _verdict("steadiness", False, detail, remedy, self._with(change.markings))
        detail = (
            f"{since}, every load changed in proportion, the heaviest by {change.grams:+.2f} g. "
            "Something may touch the bucket, or the gauge was moved."
        )
        remedy = "See that the bucket stands free and the gauge is level."
        return _verdict("steadiness", False, detail, remedy, self._placings.nets)

    def tare(self) -> Verdict:
        if not (jump := largest_jump(self._placings)):
            return _verdict("tare", None, "Too few zeros were read to show a jump among them.")
        figures = f"{abs(jump.grams):.2f} g; the limit is {jump.limit_g:.2f} g"
        if abs(jump.grams) <= jump.limit_g:
            return _verdict("tare", True, f"The most unusual return to zero is off by {figures}.")
        detail = (
            f"Across one placing of {mass_text(jump.net.reading.nominal_g)} the zero jumped by "
            f"{figures}. The tare may have shifted."
        )
        return _verdict("tare", False, detail, "See that the tare lies firm and free.", [jump.net])

    def tables(self) -> Iterator[Table]:
        rows: list[dict[str, Cell]] = [
            {
                "weights": markings_text(closure.usual[0].reading.markings),
                "against": markings_text(closure.other[0].reading.markings),
                "placings": len(closure.other),
                "difference_g": closure.difference_g,
                "limit_g": self.closures.limit_g(closure.u_g),
            }
            for closure in self.closures.each
        ]
        if rows and self._placings.dof:
            yield Table(
                key="closures",
                title="Closures of the weights",
                columns=(
                    Column(key="weights", heading="Weights"),
                    Column(key="against", heading="Against"),
                    Column(key="placings", heading="Placings"),
                    Column(key="difference_g", heading="Difference", unit="g", decimals=2),
                    Column(key="limit_g", heading="Limit", unit="g", decimals=2),
                ),
                rows=tuple(rows),
                note="The difference is what the weights' certificates do not account for.",
                on_certificate=False,
            )

    def _accusation(self) -> str:
        closures = self.closures
        worst = max(closures.each, key=lambda closure: abs(closure.difference_g) / closure.u_g)
        usual, other = (markings_text(s[0].reading.markings) for s in (worst.usual, worst.other))
        found = f"{usual} against {other} is off by {worst.difference_g:+.2f} g."
        if len(closures.suspects) > 1:
            return (
                f"{found} The closures cannot tell which of {listed(closures.suspects)} is wrong."
            )
        deviation = closures.deviations[suspect := closures.suspects[0]]
        return (
            f"{found} The suspect is {suspect}: {deviation.grams:+.2f} g from its certificate, "
            f"where the limit is {closures.limit_g(deviation.u_g):.2f} g."
        )

    def _settling(self) -> Check:
        readings = {reading for net in self._nets for reading in net.readings}
        lefts_mm = [reading.left_mm for reading in readings if reading.left_mm is not None]
        if not lefts_mm:
            return Check(name="settling", passed=None, detail="No trend was tested for.")
        left_g = max(lefts_mm) * self._orifice.g_per_mm
        limit_g = _MOST_LEFT * self._placings.interval_g
        detail = (
            f"By its trend, no reading had more than {left_g:.2f} g to go; the limit is "
            f"{limit_g:.2f} g."
        )
        advice = " The gauge is slow: raise timeout_s in the plan." if left_g > limit_g else ""
        return Check(name="settling", passed=left_g <= limit_g, detail=detail + advice)

    def _loads(self) -> Check:
        if kept := sorted({net.reading.nominal_g for net in self._nets if net.doubted}):
            detail = f"At {listed(map(mass_text, kept))} a reading was kept that looked wrong."
            return Check(name="loads", passed=False, detail=detail)
        return Check(name="loads", passed=True, detail="No reading was kept that looked wrong.")

    def _with(self, markings: Sequence[str]) -> list[Net]:
        return [net for net in self._placings.nets if set(markings) & set(net.reading.markings)]


def _verdict(
    name: str, passed: bool | None, detail: str, remedy: str = "", spoiled: Sequence[Net] = ()
) -> Verdict:
    return Verdict(Check(name=name, passed=passed, detail=detail), remedy, spoiled)
