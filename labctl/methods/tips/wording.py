"""Warnings and statements about the counting of tips, for the operator and for the result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import JsonValue

from labctl.methods.tips.run import Miscount, Tips
from labctl.methods.tips.series import TipSeries
from labctl.results import Check, listed

_MOST_NAMED = 8
_IRREGULAR = 0.08
_OF_CONTACT = {
    "bounce": "Bounce: the contact closed again sooner than the bucket can swing",
    "missed tip": "Missed tip: the water of a tip passed without a count",
}
_OF_KEY = {
    "bounce": "The key was pressed twice for one tip",
    "missed tip": "Missed tip: the water of a tip passed without a key press",
}


@dataclass(frozen=True)
class Counting:
    """How a session's tips were counted, and what went wrong with that."""

    series: Sequence[TipSeries]

    @property
    def miscounts(self) -> list[JsonValue]:
        """The gauge's own. An operator's slips are in the warnings alone."""
        return [
            {"intensity_mm_h": tips.run.intensity_mm_h, **each._asdict()}
            for tips in self._runs
            for each in tips.miscounts
            if not self._by_key
        ]

    @property
    def check(self) -> Check:
        name = "Counts"
        if self._by_key:
            return Check(name=name, passed=None, detail="The contact was not read: no counter.")
        if faults := " ".join(miscount_warnings(self._runs)):
            detail = (
                f"{faults} Suspect the contact, its magnet, the counter's debouncing, or a siphon "
                "that the plan does not give."
            )
            return Check(name=name, passed=False, detail=detail)
        if self._runs[0].run.siphon_g:
            return Check(name=name, passed=None, detail="A siphon can hide a single miscount.")
        tips = sum(each.dated[-1].number for each in self._runs)
        return Check(name=name, passed=True, detail=f"Each of {tips} tips was counted once.")

    @property
    def warnings(self) -> Iterator[str]:
        yield from miscount_warnings(self._runs)
        yield from (text for tips in self._runs for text in tips.run.gauge_warnings)
        slowest = self.series[0]
        if (scatter := slowest.sides[0]) > _IRREGULAR and not slowest.tipping.siphon_ml:
            yield (
                f"The tips are irregular: their water scatters by {100 * scatter:.0f} %. Look for "
                "a pivot that binds. If the gauge has a siphon, take it out, or give siphon_ml in "
                "the plan's [tipping]."
            )
        yield from filter(None, (each.scale.reference.calibration.warning for each in self.series))

    @property
    def statements(self) -> Iterator[str]:
        yield (
            "Each run reaches from a tip to a later one of the same side, in steady flow, and "
            f"leaves out its first {self.series[0].tipping.wetting_tips} tips."
        )
        if self._by_key:
            cost = max(
                each.scale.timing["operator's reaction"].u / each.scale.reference.balance_g
                for each in self.series
            )
            yield (
                "The operator pressed a key at each tip, so the gauge's contact was not tested. A "
                f"reaction that varies by ± {self.series[0].tipping.key_s:g} s adds a standard "
                f"uncertainty of up to {100 * cost:.2g} % at a run's ends, and is in the scatter "
                "of the tips besides."
            )
        if faults := " ".join(miscount_warnings(self._runs)):
            yield f"{faults} The results are for the tips that the bucket made, not for the counts."

    @property
    def _runs(self) -> list[Tips]:
        return [tips for each in self.series for tips in each.runs]

    @property
    def _by_key(self) -> bool:
        return self._runs[0].run.by_key


def miscount_warnings(runs: Sequence[Tips]) -> Iterator[str]:
    for tips in runs:
        for kind, text in (_OF_KEY if tips.run.by_key else _OF_CONTACT).items():
            if found := [each for each in tips.miscounts if each.kind == kind]:
                yield (
                    f"{text}, at {_where(found)} of {tips.dated[-1].number} at "
                    f"{tips.run.intensity_mm_h:g} mm/h."
                )


def _where(found: Sequence[Miscount]) -> str:
    names = [str(each.tip) for each in found[:_MOST_NAMED]]
    if len(found) > _MOST_NAMED:
        names.append(f"{len(found) - _MOST_NAMED} more")
    return f"{'tips' if len(found) > 1 else 'tip'} {listed(names)}"
