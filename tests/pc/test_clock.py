import pytest

from labctl.journal.gaps import LONGEST_WAIT_S, GapWatch
from labctl.pc.clock import SteadyClock


@pytest.fixture
def system(mocker):
    """The system's two clocks, which only a real sleep could part."""
    clocks = mocker.patch("labctl.pc.clock.time")
    clocks.steady = mocker.patch("labctl.pc.clock._system_s", return_value=50.0)
    clocks.time.return_value = 1.8e9
    return clocks


@pytest.mark.parametrize(
    ("steady_s", "day_s", "counted_s"),
    [(7200, 7200, 7200), (0.02, 7200.02, 7200.02), (1, -3599, 1), (1, 5.5, 1), (1, 86_401, 61)],
    ids=["clock runs on", "clock stands still", "set back", "corrected", "date mistyped"],
)
def test_sleep_counts_once_on_either_kind_of_clock(system, steady_s, day_s, counted_s):
    clock = SteadyClock()
    system.steady.return_value += steady_s
    system.time.return_value += day_s
    assert [clock.now(), clock.now()] == pytest.approx([counted_s] * 2, abs=1e-5)


@pytest.mark.parametrize("jump_s", [0.5, 2, 4.5, 5.5, 6.5, 7.9, 8.1, 10, 3600, 3e7])
def test_no_time_is_added_that_a_run_would_not_notice(system, jump_s):
    clock = SteadyClock()
    watch = GapWatch(clock.now)
    system.time.return_value += jump_s
    watch.after_waiting(LONGEST_WAIT_S)
    assert watch.has_gap == (clock.now() > 0)


def test_a_sleep_between_reading_one_clock_and_the_other_counts_once(system):
    clock = SteadyClock()
    system.steady.side_effect = [50.0, 650.0, 650.0, 650.0]
    system.time.return_value += 600
    assert [clock.now(), clock.now()] == pytest.approx([600, 600])
