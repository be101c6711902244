import pytest

from labctl.pc.clock import SteadyClock


@pytest.fixture
def system(mocker):
    """The system's two clocks, which only a real sleep could part."""
    clocks = mocker.patch("labctl.pc.clock.time")
    clocks.perf_counter.return_value, clocks.time.return_value = 50.0, 1.8e9
    return clocks


@pytest.mark.parametrize(
    ("steady_s", "day_s", "counted_s"),
    [(7200, 7200, 7200), (0.02, 7200.02, 7200.02), (1, -3599, 1), (1, 1.3, 1)],
    ids=["sleep on Windows", "sleep on Linux", "clock set back", "clock trimmed"],
)
def test_sleep_counts_once_on_either_kind_of_clock(system, steady_s, day_s, counted_s):
    clock = SteadyClock()
    system.perf_counter.return_value += steady_s
    system.time.return_value += day_s
    assert [clock.now(), clock.now()] == pytest.approx([counted_s] * 2, abs=1e-5)


def test_a_sleep_between_reading_one_clock_and_the_other_counts_once(system):
    clock = SteadyClock()
    system.perf_counter.side_effect = [50.0, 650.0, 650.0, 650.0]
    system.time.return_value += 600
    assert [clock.now(), clock.now()] == pytest.approx([600, 600])
