import math
import statistics
import tracemalloc

import pytest

from simulators.chance import Chance
from simulators.physics.pluvio import Pluvio
from tests.simulators.desk import Desk

# π/4 · (22.57 cm)² · 0.1 cm of water at 1000 kg/m³
G_PER_MM = 40.00857


def indicated_g(desk):
    return desk.bench.cell.indication_g(desk.now, 0.0)


def after(desk, *loads_g, position="centre"):
    for grams in loads_g:
        desk.load(grams, position)
    return indicated_g(desk)


def test_by_default_the_gauge_has_no_error():
    desk = Desk()
    gauge = Pluvio(desk.bench)
    desk.load(15_000)
    assert gauge.measure(desk.now).bucket_rt_mm == pytest.approx(3.7 + 15_000 / G_PER_MM, abs=1e-4)
    assert desk.truth.static_error_g(15_000) == 0


@pytest.mark.parametrize(
    ("hidden", "error_g"),
    [({"gain_error": 2e-4}, 3.0), ({"linearity_g": 1.5}, 1.5), ({"hysteresis_g": 2}, 0.0)],
)
def test_the_truth_is_what_the_cell_shows_rising_from_zero(hidden, error_g):
    desk = Desk(gauge=hidden)
    assert after(desk, 15_000) - 15_000 == pytest.approx(error_g, abs=1e-4)
    assert desk.truth.static_error_g(15_000) == pytest.approx(error_g, abs=1e-4)


def test_hysteresis_follows_the_last_move_and_not_the_last_load():
    desk = Desk(gauge={"hysteresis_g": 2})
    assert after(desk, 10_000, 5000) == pytest.approx(5002)
    assert after(desk, 10_000, 0, 5000) == pytest.approx(5000)
    assert after(desk, 0) == pytest.approx(0, abs=1e-6)


def test_eccentricity_is_opposite_in_opposite_corners():
    desk = Desk(gauge={"eccentricity": 1e-3})
    assert after(desk, 5000, position="front left") == pytest.approx(5005)
    assert after(desk, 0, 5000, position="back right") == pytest.approx(4995)


def test_creep_and_drift_grow_with_time():
    desk = Desk(gauge={"creep": 1e-3, "creep_s": 600, "drift_g_h": 6})
    desk.load(10_000, seconds=600)
    assert indicated_g(desk) == pytest.approx(10_000 + 10 * (1 - 1 / math.e) + 1)


def test_the_true_settling_time_leaves_half_a_scale_interval():
    desk = Desk()
    desk.load(5000, seconds=desk.truth.settling_s(5000))
    assert 5000 - indicated_g(desk) == pytest.approx(0.005 * G_PER_MM, rel=1e-4)


def test_polls_within_a_cycle_see_one_weighing_and_the_noise_is_as_given():
    gauge = Pluvio(Desk(gauge={"noise_g": 0.6}).bench)
    levels = {gauge.measure(second).bucket_rt_mm for second in range(6000)}
    assert len(levels) in (1000, 1001)
    assert statistics.stdev(levels) * G_PER_MM == pytest.approx(0.6, rel=0.07)


def test_a_seed_repeats_and_another_seed_or_segment_does_not():
    first = [Chance(*key).noise("gauge").at(5) for key in [(1, 0), (1, 0), (2, 0), (1, 1)]]
    assert first[0] == first[1]
    assert len(set(first)) == 3


def test_a_perfect_gauge_reads_water_low_by_density_and_buoyancy():
    # At 20 °C: (998.2 − 1.2) / (1 − 1.2 / 8000) / 1000 = 0.99715
    desk = Desk()
    gauge = Pluvio(desk.bench)
    desk.pour(10 * G_PER_MM, 720)
    desk.wait(10)
    assert gauge.measure(desk.now).bucket_rt_mm - 3.7 == pytest.approx(9.9719, abs=5e-4)
    assert desk.truth.pumped_error_mm(10, 50) == pytest.approx(-0.0281, abs=5e-4)


@pytest.mark.parametrize(("mm_h", "shown_mm_min"), [(5, 0), (12, 0.2)])
def test_intensity_has_a_threshold_but_the_amount_comes_late(mm_h, shown_mm_min):
    desk = Desk()
    gauge = Pluvio(desk.bench)
    desk.pour(mm_h / 15 * G_PER_MM, 240)
    polled = gauge.measure(desk.now)
    assert (polled.intensity_mm_min, polled.accu_nrt_mm) == (shown_mm_min, 0)
    assert gauge.measure(desk.now + 320).accu_nrt_mm == pytest.approx(mm_h / 15, abs=0.011)
    assert gauge.measure(desk.now + 330).accu_nrt_mm == 0


def test_a_large_weight_is_no_rain_and_sets_its_warning_once():
    desk = Desk()
    gauge = Pluvio(desk.bench)
    desk.load(1000, seconds=400)
    first, second = gauge.measure(desk.now), gauge.measure(desk.now + 6)
    assert (first.accu_total_mm, first.status, second.status) == (0, 16, 0)


def test_no_rain_is_reported_for_five_minutes_after_emptying():
    desk = Desk()
    gauge = Pluvio(desk.bench)
    desk.bench.empty_gauge(desk.now)
    intensities = []
    for _ in range(7):
        desk.pour(0.5 * G_PER_MM, 60)
        intensities.append(gauge.measure(desk.now).intensity_mm_min)
    assert intensities == [0, 0, 0, 0, 0, 0.5, 0.5]


def test_a_step_in_flow_gives_a_ramp_and_a_lag_delays_it():
    assert Desk().truth.time_to_63_s() == pytest.approx(60 * (1 - 1 / math.e), abs=1e-4)
    desk = Desk(gauge={"lag_s": 20, "cycle_s": 0.01})
    assert desk.truth.time_to_63_s(window_s=0) == pytest.approx(20, abs=1e-4)
    gauge = Pluvio(desk.bench)
    desk.pour(10 * G_PER_MM, 120)
    shown = gauge.measure(desk.truth.time_to_63_s()).intensity_mm_min
    assert shown / 5 == pytest.approx(0.632, abs=0.004)


def test_the_pump_is_off_by_its_error_and_pulses():
    desk = Desk(pump={"rate_error": -0.03, "pulsation": 0.3})
    desk.pour(100, 600)
    flow = desk.bench.flow
    assert flow.drawn_ml(700) == pytest.approx(97, abs=0.01)
    rates = [600 * (flow.drawn_ml(t / 10 + 0.1) - flow.drawn_ml(t / 10)) for t in range(100)]
    assert (min(rates), max(rates)) == pytest.approx((0.7 * 9.7, 1.3 * 9.7), rel=0.01)


def test_water_fills_the_line_first_then_falls_in_drops_less_the_splashes():
    desk = Desk(water={"line_ml": 4, "drop_ml": 0.05, "splash": 0.01})
    desk.pour(10.02, 60)
    assert desk.bench.water.fallen_ml(20) == 0
    assert desk.bench.water.fallen_ml(60) == pytest.approx(6 * 0.99)


def test_the_dipping_tube_and_evaporation_bias_a_weighed_supply():
    def loss_g(**water):
        desk = Desk(water=water)
        before = desk.bench.balance_load_g(0)
        desk.pour(100, 3600)
        return before - desk.bench.balance_load_g(desk.now)

    assert loss_g(tube_mm=6) / loss_g() == pytest.approx(1.0036, abs=2e-5)
    assert loss_g(supply_evaporation_g_h=0.15) - loss_g() == pytest.approx(0.15)


def test_a_leak_loses_its_share_a_blockage_all_and_a_supply_runs_dry():
    desk = Desk(water={"supply_ml": 25})
    desk.cause("leak", "pump", share=0.3)
    desk.pour(10, 60)
    desk.cause("blockage", "pump")
    desk.pour(10, 60)
    assert desk.bench.water.fallen_ml(desk.now) == pytest.approx(7, abs=1e-3)
    desk.bench.flow.mend(desk.now)
    desk.pour(100, 60)
    assert desk.bench.water.fallen_ml(desk.now) == pytest.approx(22, abs=1e-3)


def test_a_tipping_vessel_loses_more_in_heavier_rain():
    for ml_min, lost in ((6, 0.001), (60, 0.01)):
        desk = Desk(gauge={"driver": "rain-e", "tip_ml": 10, "tip_s": 0.1})
        desk.pour(200, 12_000 / ml_min)
        water = desk.bench.water
        assert 1 - water.tipped_g(desk.now) / water.held_g(desk.now) == pytest.approx(
            lost, rel=0.02
        )
        error_mm = desk.truth.pumped_error_mm(10, 3 * ml_min)
        assert water.tipped_g(desk.now) / 20 - 10 == pytest.approx(error_mm, abs=1e-3)


def test_memory_stays_flat():
    desk = Desk()

    def kept_after_hours_of_work():
        for _ in range(512):
            desk.load(1000)
            desk.pour(0.1, 30)
            desk.load(0)
            desk.bench.flow.halt(desk.now)
            desk.say("gauge", b"0M!")
        return tracemalloc.get_traced_memory()[0]

    tracemalloc.start()
    try:
        early, _, late = (kept_after_hours_of_work() for _ in range(3))
    finally:
        tracemalloc.stop()
    # Remembering everything would take about 1.5 MB more.
    assert late - early < 400_000
