"""Whatever the thresholds, ranks are those of a full sort."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labctl.uncertainty.ranking import TailThresholds, histogram

TRIALS = st.lists(st.integers(-20, 20).map(float), min_size=4, max_size=200)
THRESHOLDS = st.builds(TailThresholds, st.floats(-25, 25), st.floats(-25, 25))


@given(TRIALS, THRESHOLDS, st.data())
def test_tails_and_ranks_are_those_of_a_full_sort(trials, thresholds, data):
    ordered = sorted(trials)
    count = data.draw(st.integers(1, len(trials)))
    lowest, highest = thresholds.tails(np.array(trials), count)
    assert (list(lowest), list(highest)) == (ordered[:count], ordered[-count:])

    low, high = sorted(data.draw(st.integers(0, len(trials) - 1)) for _ in range(2))
    assert thresholds.ranked(np.array(trials), low, high) == (ordered[low], ordered[high])


def test_the_histogram_counts_as_numpy_does():
    trials = np.random.default_rng(1).standard_t(3, 100_000)
    ordered = np.sort(trials)
    drawn = histogram(trials, ordered[:5000], ordered[-5000:], 2499)
    counts, _ = np.histogram(trials, drawn.edges)
    assert drawn.density * np.diff(drawn.edges) * len(trials) == pytest.approx(counts, abs=1.01)
    assert counts.sum() > 0.99 * len(trials)
