import pytest

from benchmarks.harness.batches import calibrate_batch
from benchmarks.harness.plans import SHORT_INTENSITY, SHORT_STATIC, as_toml
from labctl.journal.events import Prompted, PumpChanged
from labctl.runner.batch import OPERATOR
from labctl.runner.replay import replay

GAINS = {"A": 0.02, "B": -0.02, "C": 0.05, "D": 0.0}
DIFFERENT = {"stations": [{"gauge": {"gain_error": gain}} for gain in GAINS.values()]}


@pytest.fixture(scope="module")
def four():
    return calibrate_batch(4, SHORT_INTENSITY, DIFFERENT)


def assert_true(run, station):
    (point,) = (point.values for point in run.session(station).result.points)
    truth = run.simulation.stations[station].truth.pumped_error_mm(point["reference_mm"], 50)
    assert point["error_mm"] == pytest.approx(truth, abs=1.5 * point["U_mm"])


def pumps_turning(run):
    return [name for name, each in run.simulation.stations.items() if each.pump_is_turning]


@pytest.mark.parametrize("station", GAINS)
def test_each_gauge_gets_its_own_error_and_replays_alone(four, station):
    assert_true(four, station)
    session = four.session(station)
    assert session.gauge_serial == f"SIM00{'ABCD'.index(station) + 1}"
    again = replay(session.name, four.records)
    assert (again.identical, again.wire_difference) == (True, None)


def test_the_stations_work_side_by_side(four):
    assert four.batch.bench_s < 0.4 * sum(four.session(station).bench_s for station in GAINS)


def test_like_tasks_are_one_visit(four):
    asked = [each.prompt.text for each in four.heard(OPERATOR, Prompted)]
    assert any(text.startswith("A, B, C and D: Fill the supply") for text in asked)
    assert all(text[0] in GAINS for text in asked)


def test_a_batch_repeats_from_its_seed():
    one, other = (calibrate_batch(2, SHORT_INTENSITY, {"faults": {"rate": 0.05}}) for _ in "12")
    assert one.batch.bench_s == other.batch.bench_s
    assert one.session("B").result.points == other.session("B").result.points
    assert_true(one, "A")
    assert_true(one, "B")


def test_other_kinds_and_a_static_calibration_run_beside(here):
    (here / "static.toml").write_text(as_toml(SHORT_STATIC | {"trials": 0}), encoding="utf-8")
    kinds = [
        {"gauge": {"adapter": "uart"}},
        {"gauge": {"adapter": "uart", "gain_error": 2e-3}},
        {
            "gauge": {"driver": "rain-e", "adapter": "uart"},
            "pump": {"driver": "new-era-peristaltic"},
        },
    ]
    at = ["B.procedure=static", "B.plan=static.toml"]
    run = calibrate_batch(3, SHORT_INTENSITY, {"stations": kinds}, at=at)
    assert set(run.statuses.values()) == {"complete"}
    top = run.session("B").result.points[-1].values
    assert top["error_g"] == pytest.approx(10, abs=top["U_g"])
    assert_true(run, "A")
    assert_true(run, "C")


@pytest.mark.parametrize("what", ["outlet", "pump", "balance", "gauge"])
def test_crossed_tubes_or_cables_give_no_result(what):
    # On one bus the address, and not the cable, says which gauge answers.
    own_cables = {"gauge": {"driver": "pluvio2-ascii"}} if what == "gauge" else {}
    crossed = {"crossed": [{"stations": ["A", "C"], "what": what}]}
    run = calibrate_batch(3, SHORT_INTENSITY, crossed | own_cables)
    assert [name for name, status in run.statuses.items() if status == "complete"] == ["B"]
    assert pumps_turning(run) == []
    assert "Pairing" in [check.name for check in run.session("B").result.checks]
    if what != "balance":
        assert "may be crossed" in run.batch.outcomes["A"].reason


def losing_b(duration_s, **operator):
    """Its balance goes in its second dose."""
    doses = []

    def interfere(station, event, inbox, simulation):
        if station == "B" and isinstance(event, PumpChanged) and event.running:
            doses.append(event)
            if len(doses) == 2:
                simulation.stations["B"].trigger("vanish", "balance", duration_s=duration_s)

    plan = SHORT_INTENSITY | {"runs": 4}
    return calibrate_batch(2, plan, {"operator": operator}, interfere=interfere)


def test_a_station_that_fails_stops_its_water_and_the_other_goes_on():
    run = losing_b(1e6)
    assert run.statuses == {"A": "complete", "B": "interrupted"}
    assert pumps_turning(run) == []
    assert any(each.prompt.text == "B: Stopped" for each in run.heard(OPERATOR, Prompted))
    assert run.resume().statuses == {"A": "complete", "B": "complete"}
    assert_true(run, "B")
    assert replay(run.session("B").name, run.records).identical


def test_it_can_be_resumed_while_the_other_works():
    run = losing_b(90, answers=["resume"])
    assert run.statuses == {"A": "complete", "B": "complete"}
    assert_true(run, "B")
    assert replay(run.session("B").name, run.records).wire_difference is None


def test_stop_stops_every_channel():
    def stop_once_all_pump(station, event, inbox, simulation):
        if all(each.pump_is_turning for each in simulation.stations.values()):
            simulation.speed = 20  # Stop crosses from another thread, in real time.
            inbox.stop("Enough.")

    run = calibrate_batch(3, SHORT_INTENSITY | {"least_s": 600}, interfere=stop_once_all_pump)
    assert set(run.statuses.values()) == {"aborted"}
    assert pumps_turning(run) == []
    assert not any(run.heard(station, PumpChanged)[-1].running for station in "ABC")
