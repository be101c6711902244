"""The simulated operator and the trainer's handles, given prompts as a run would give them."""

import statistics
from datetime import date

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import SHORT_STATIC
from drivers.errors import PortError
from drivers.ports import LineSettings
from labctl.discovery.survey import surveying
from labctl.journal.events import Answered, Prompted
from labctl.journal.inbox import Inbox
from labctl.journal.prompts import Answer, Load, NumberField, Prompt
from labctl.runner.request import Request, Simulation
from labctl.settings.bench_file import InstrumentSettings
from labctl.simulation import (
    Scenario,
    SimulatedSurroundings,
    declared_equipment,
    default_settings,
    draw_scenario,
)
from tests.simulators.desk import NOON

SEVEN_KG = Load(weights={"5 kg": 5000, "2 kg": 2000})
TARE = Prompt(text="Tare", chore="put on tare", grams=1200, choices=("done", "stop"))


class Room:
    def __init__(self, settings=None, earlier=(), **tables):
        scenario = Scenario.model_validate(tables)
        self.inbox = Inbox()
        settings = settings or default_settings(scenario)
        self.bench = SimulatedSurroundings(
            scenario, settings, 1, self.inbox, start=NOON, earlier=earlier
        )
        self.physics = self.bench.laboratory.bench

    def instruct(self, load, seconds=60):
        self.bench.notice(Prompted(1, Prompt(text="Put", load=load, choices=("take",)), False))
        self.bench.wait(seconds)
        return self.bench.standing

    def ask(self, prompt):
        self.bench.notice(Prompted(2, prompt, True))
        self.bench.wait(600)
        return (self.inbox.take_answer() or (None, None))[1]


def test_weights_are_moved_one_at_a_time_off_before_on_and_no_key_is_pressed():
    room = Room(operator={"scatter": 0})
    assert room.instruct(SEVEN_KG) == SEVEN_KG
    room.instruct(Load(weights={"10 kg": 10_000}))
    operator = room.bench.operator
    assert [move.step_g for move in operator.moves] == [5000, 2000, -2000, -5000, 10_000]
    # 2 s to read each prompt, and for each weight 2 s and 0.3 s a kilogram.
    assert operator.handling_s == pytest.approx(2 * 2 + 5 * 2 + 24 * 0.3)
    assert room.inbox.is_empty()


@pytest.mark.parametrize(
    ("kind", "grams"), [("wrong weight", 6000), ("forgotten weight", 5000), ("missed placing", 0)]
)
def test_a_mistake_stands_until_the_prompt_is_repeated(kind, grams):
    room = Room(operator={"mistakes": [{"kind": kind}]})
    assert room.instruct(SEVEN_KG).nominal_g == grams
    assert room.ask(Prompt(text="Wrong?", load=SEVEN_KG, choices=("redo", "keep"))).choice == "redo"
    assert room.bench.standing.nominal_g == grams
    assert room.instruct(SEVEN_KG) == SEVEN_KG


def test_the_operator_prefers_the_answers_given_and_in_the_end_gives_up():
    room = Room(operator={"answers": ["keep"], "patience": 2})
    question = Prompt(text="Wrong?", choices=("redo", "keep", "stop"))
    assert [room.ask(question).choice for _ in range(3)] == ["keep", "keep", "stop"]


def test_the_room_is_typed_in():
    field = NumberField(name="pressure_hpa", label="Pressure", unit="hPa", low=500, high=1100)
    answer = Room(room={"pressure_hpa": 950}).ask(Prompt(text="Room?", fields=(field,)))
    assert answer.values == {"pressure_hpa": 950}


def test_by_hand_only_the_person_acts_until_the_operator_is_called_back():
    room = Room()
    room.bench.by_hand = True
    assert room.ask(TARE) is None
    room.bench.notice(Answered(2, Answer(choice="done")))
    assert room.physics.tare_g == 1200
    room.bench.put(Load(weights={"1 kg": 1000}))
    assert room.instruct(SEVEN_KG).nominal_g == 1000
    room.bench.by_hand = False
    room.bench.wait(60)
    assert room.bench.standing == SEVEN_KG


def test_at_a_speed_time_is_slept_and_a_stop_cuts_the_wait_short(mocker):
    slept = []
    wall = mocker.patch("labctl.simulation.clock.time")
    wall.monotonic.side_effect = lambda: sum(slept)
    wall.sleep.side_effect = slept.append
    room = Room()
    room.bench.speed = 20
    room.bench.wait(60)
    assert sum(slept) == pytest.approx(3)
    wall.sleep.side_effect = lambda seconds: room.inbox.stop("Stop")
    room.bench.wait(60)
    assert room.bench.now() < 61


@pytest.mark.parametrize("kind", ["vanish", "rename"])
def test_a_vanished_port_is_dead_and_a_renamed_one_is_found_only_by_its_serial_number(kind):
    bench = Room().bench
    port = bench.open("gauge", "COM3", LineSettings())
    bench.trigger(kind, "gauge", at_s=1, duration_s=5)
    with pytest.raises(PortError, match="gauge on COM3: the port has vanished"):
        port.read(2)
    with pytest.raises(PortError, match="no such port"):
        bench.open("gauge", "usb:A1", LineSettings())
    bench.wait(5)
    if kind == "rename":
        with pytest.raises(PortError, match="no such port"):
            bench.open("gauge", "COM3", LineSettings())
    port = bench.open("gauge", "usb:A1" if kind == "rename" else "COM3", LineSettings())
    port.write(b"0!")
    assert port.read(1) == b"0\r\n"


def test_a_bench_file_decides_the_hardware_but_a_scenario_can_hide_another_cycle():
    settings = default_settings(Scenario.model_validate({"gauge": {"model": "S", "cycle_s": 6}}))
    hardware = Room(settings, gauge={"cycle_s": 4}).physics.hardware
    assert (hardware.model.name, hardware.cycle_s) == ("S", 4)


@pytest.mark.parametrize(
    ("role", "keys", "reading"),
    [
        ("ambient", {"driver": "ptu300", "address": 7}, "1013.25 hPa"),
        ("ambient", {"driver": "hygroclip2", "address": 7}, "50.00 %"),
        ("water", {"driver": "scpi-pt100", "r0_ohm": 1000}, "19.8"),
    ],
)
def test_an_instrument_is_set_up_as_the_bench_file_says(role, keys, reading):
    scenario = Scenario.model_validate({"room": {"swing_k": 0}})
    table = InstrumentSettings(port="COM4", **keys)
    settings = default_settings(scenario).model_copy(update={role: table})
    with surveying(Request("", settings=settings, simulation=Simulation(scenario, 1))) as survey:
        health = survey.look_at(role)
    assert reading in health.reading, health.trouble


def test_a_resumed_run_finds_the_tare_and_the_same_truth():
    scenario = {
        "gauge": {"gain_error": 1e-3},
        "events": [{"kind": "rename", "step": 3, "at_s": 20}],
    }
    calibration = calibrate(plan=SHORT_STATIC, scenario=scenario)
    assert calibration.stopped
    top = calibration.resume().points[-1]
    assert calibration.surroundings.laboratory.bench.tare_g == 1200
    assert top["error_g"] == pytest.approx(5, abs=top["U_g"])


def test_drawn_standards_err_as_their_certificates_state():
    equipment = declared_equipment(default_settings(Scenario()), date(2026, 3, 1))
    drawn = [draw_scenario(seed, {"gauge": {"noise_g": 0.3}}) for seed in range(300)]
    assert {scenario.gauge.noise_g for scenario in drawn} == {0.3}
    assert statistics.stdev(s.ambient.temperature_error_k for s in drawn) == pytest.approx(
        equipment.correct("temperature_c", 20).u, rel=0.12
    )
    # A normal U/2, and a rectangular drift within 2 U.
    heaviest = equipment.weights[-1]
    assert statistics.stdev(s.weights.errors_g["10 kg"] for s in drawn) == pytest.approx(
        heaviest.U_g * (1 / 4 + 4 / 3) ** 0.5, rel=0.12
    )
    assert max(abs(s.gauge.rim_error_mm) for s in drawn) == pytest.approx(0.4, abs=0.01)
