"""The rules of each edition (version) of the static method.

A session keeps the rules that it began under.
"""

from dataclasses import dataclass

from labctl.bench import Setup


@dataclass(frozen=True)
class Rules:
    """The rules of one edition. The defaults are those of the current edition."""

    # Loads are made again from other weights, and the run ends with the checks of the bench.
    checks_bench: bool = True
    # Where a rectangular term dominates, k is that of the resulting distribution.
    lowers_k: bool = True


_EARLIER = {1: Rules(checks_bench=False, lowers_k=False)}


def rules_of(setup: Setup) -> Rules:
    return _EARLIER.get(setup.edition, Rules())
