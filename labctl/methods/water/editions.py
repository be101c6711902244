"""The rules of each edition (version) of the pumped-water method.

A session keeps the rules that it began under.
"""

from dataclasses import dataclass, replace

from labctl.framework.setup import Setup


@dataclass(frozen=True)
class Rules:
    """The rules of one edition. The defaults are those of the current edition."""

    # Preparation and priming are steps, and the bench is checked before and after the doses.
    checks_bench: bool = True
    # The last run repeats the first intensity.
    repeats_first_intensity: bool = True
    # A blank also reads the gauge, and takes enough readings to show their own noise.
    has_full_blanks: bool = True
    # The time of flow comes from the balance's readings, and not from the pump's commands.
    times_by_balance: bool = True
    # The budget uses what the bench measured: noise, drops, tips and the balance's interval.
    measures_terms: bool = True
    # Where a rectangular term dominates, k is that of the resulting distribution.
    lowers_k: bool = True

    def for_written_readings(self) -> "Rules":
        """A table has none of the bench's own measurements."""
        return replace(self, has_full_blanks=False, measures_terms=False, lowers_k=False)


_EARLIER = {
    1: Rules(
        checks_bench=False,
        repeats_first_intensity=False,
        has_full_blanks=False,
        times_by_balance=False,
        measures_terms=False,
        lowers_k=False,
    )
}


def rules_of(setup: Setup) -> Rules:
    return _EARLIER.get(setup.edition, Rules())
