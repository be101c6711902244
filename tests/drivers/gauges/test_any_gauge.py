"""The drivers `sdi12` and `modbus`, through the wire. The water poured says what is right."""

from pathlib import Path

import pytest

from benchmarks.harness.any_gauge import SINCE_LAST, WIRES, AnyGauge
from drivers.errors import NoReply, NotAReading, Refused, Restarted
from labctl.errors import InputError
from labctl.settings.bench_file import InstrumentSettings
from labctl.settings.instruments import configure
from labctl.settings.plugins import find_driver

each_wire = pytest.mark.parametrize("wire", WIRES.values(), ids=WIRES)
UINT16 = {"driver": "modbus", "type": "uint16"}


@each_wire
def test_tips(wire):
    rig = AnyGauge(wire | {"mm_per_tip": 0.5, "area_cm2": 100})
    assert rig.driver.connect().serial == "SIM001"
    rig.pour(52)
    reading, facts = rig.driver.read(), rig.driver.facts
    assert (reading.values["tips"], reading.level_mm, reading.warnings) == (1210, 605, ())
    assert (facts.mm_per_tip, facts.resolution_mm, facts.area_cm2) == (0.5, 0.5, 100)
    assert (facts.reports_intensity, facts.capacity_mm) == (False, None)


@each_wire
def test_a_total(wire):
    rig = AnyGauge(wire | {"reads": "total", "total_mm": 12.5}).connected()
    rig.pour(200)
    assert rig.driver.read().level_mm == pytest.approx(12.5 + 10 * 0.9972, abs=0.011)
    assert (rig.driver.facts.mm_per_tip, rig.driver.facts.capacity_mm) == (None, None)


@each_wire
def test_a_level(wire):
    rig = AnyGauge(wire | {"reads": "level", "capacity_mm": 600}).connected()
    rig.bench.set_weights(rig.now(), {"2 kg": 2000}, "centre")
    rig.sleep(1)
    assert rig.driver.read().level_mm == pytest.approx(103.7)
    assert (rig.driver.facts.capacity_mm, rig.driver.facts.resolution_mm) == (600, 0.01)


@pytest.mark.parametrize("kind", ["int16", "int32", "float32"])
def test_a_level_below_zero(kind):
    rig = AnyGauge({"driver": "modbus", "reads": "level", "type": kind, "empty_mm": -4.56})
    assert rig.connected().driver.read().level_mm == pytest.approx(-4.56, abs=1e-12)


@pytest.mark.parametrize(
    ("gauge", "start", "wraps_at"),
    [
        (UINT16, 65_530, 65_536),
        ({"driver": "modbus"}, 2**32 - 3, 2**32),
        ({"driver": "sdi12", "wraps_at": 1000}, 995, 1000),
    ],
)
def test_a_wrap_is_named_and_loses_nothing(gauge, start, wraps_at):
    rig = AnyGauge(gauge | {"counter_start": start}).connected()
    rig.pour(41)
    reading = rig.driver.read()
    assert (reading.values["tips"], reading.values["wraps"]) == (start + 10, 1)
    assert reading.warnings[0].startswith(f"The counter wrapped at {wraps_at},")


def test_a_total_wraps_too():
    rig = AnyGauge(UINT16 | {"reads": "total", "total_mm": 650}).connected()
    rig.pour(200)
    assert rig.driver.read().level_mm == pytest.approx(659.97, abs=0.011)


def test_a_counter_that_stops_at_its_top_is_named():
    rig = AnyGauge(UINT16 | {"counter_start": 65_530, "counter_stops": True}).connected()
    rig.pour(41)
    assert "stands at its top, 65535" in rig.driver.read().warnings[0]


def test_a_counter_that_stops_at_seven_digits_is_no_reading():
    rig = AnyGauge(WIRES["M"] | {"counter_start": 9_999_995, "counter_stops": True}).connected()
    rig.pour(41)
    with pytest.raises(NotAReading, match="sends 9999999"):
        rig.driver.read()


def test_a_total_at_its_top_is_no_reading():
    rig = AnyGauge(UINT16 | {"reads": "total", "total_mm": 650, "counter_stops": True}).connected()
    rig.pour(200)
    with pytest.raises(NotAReading, match="stands at its top"):
        rig.driver.read()


@each_wire
def test_a_restart_is_named_until_the_next_connect(wire):
    rig = AnyGauge(wire).connected()
    rig.cause("restart")
    rig.pour(9)
    for _ in range(2):
        with pytest.raises(Restarted, match="went back from 1200 to 2, so the counter has restart"):
            rig.driver.read()
    assert rig.connected().tips() == 2


def test_a_restart_from_high_up_is_no_wrap():
    rig = AnyGauge(UINT16 | {"counter_start": 64_000, "restart_after_tips": 3}).connected()
    rig.pour(17)
    with pytest.raises(Restarted, match="from 64000 to 1,"):
        rig.driver.read()


def test_the_wrong_word_order_shows_at_the_first_tip():
    rig = AnyGauge({"driver": "modbus"}, bench_keys={"word_order": "low first"}).connected()
    rig.pour(5)
    for _ in range(2):
        with pytest.raises(NotAReading, match=r"more than any rain.*`word_order`"):
            rig.driver.read()
        rig.sleep(6000)


@pytest.mark.parametrize(
    ("wire", "keys", "error", "words"),
    [
        ("rtu", {"register": 40_001}, Refused, r"exception 2 \(illegal data address\).*40001 is 0"),
        ("tcp", {"table": "holding"}, Refused, r"exception 1 \(illegal function\) for holding"),
        ("rtu", {"address": 18}, NoReply, "holding register 40 of address 18"),
        ("tcp", {"framing": "rtu"}, NoReply, "`framing`"),
        ("M", {"value": 4}, Refused, "M1 gives 3 values, and no value 4"),
        ("M", {"value": 1}, Refused, "12.1 is no count of tips"),
        ("R", {"measure": "R1"}, Refused, "R1 gives 0 values"),
    ],
)
def test_a_bench_file_that_does_not_fit_is_named(wire, keys, error, words):
    with pytest.raises(error, match=f"gauge on sim:gauge: .*{words}"):
        AnyGauge(WIRES[wire], bench_keys=keys).connected()


@each_wire
@pytest.mark.parametrize("reads", ["tips", "level"])
def test_an_alarm_is_no_reading(wire, reads):
    rig = AnyGauge(wire | {"reads": reads}).connected()
    before = rig.driver.read()
    rig.cause("alarm", duration_s=20)
    with pytest.raises(NotAReading, match=r"server device failure|-9999999"):
        rig.driver.read()
    rig.sleep(30)
    assert rig.driver.read() == before


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"reads": "tips"}, "needs mm_per_tip"),
        ({"reads": "tips", "mm_per_tip": 0.2, "scale": 1}, "scale has no meaning"),
        ({"mm_per_tip": 0.2}, "mm_per_tip has no meaning"),
        ({"address": 0}, "from 1 to 247"),
        ({"register": 65_535}, "two registers"),
        ({"register": -1}, "register"),
        ({"driver": "sdi12", "measure": "0M1!"}, "no address"),
        ({"driver": "sdi12", "measure": "MC", "crc": False}, "asks for a CRC"),
        ({"driver": "sdi12", "measure": "R0", "since_last": True}, "needs M or C"),
        ({"driver": "sdi12", "value": 0}, "value"),
    ],
)
def test_keys_that_make_no_sense_are_refused(keys, words):
    table = {"driver": "modbus", "port": "COM3", "reads": "total", "area_cm2": 200} | keys
    with pytest.raises(InputError, match=f"(?s)bench.toml, .gauge.*{words}"):
        configure("gauge", InstrumentSettings(**table), "bench.toml")


@pytest.mark.parametrize("wire", [*WIRES.values(), SINCE_LAST], ids=[*WIRES, "since last"])
@pytest.mark.parametrize(
    "faults",
    [{"rate": 0.1, "late_s": 60}, {"rate": 0.2, "kinds": ["late"], "late_s": 20}],
    ids=["spoiled", "late"],
)
def test_a_count_is_true_of_the_moment_of_its_poll(wire, faults):
    rig = AnyGauge(wire | {"counter_start": 0}, faults=faults).connected()
    rig.start_flow(240, 900)
    for _ in range(200):
        least = rig.bucket.closures(rig.now())
        assert least <= rig.tips() <= rig.bucket.closures(rig.now())
        rig.sleep(0.3)
    assert rig.outside.spoiled.total() > 15


@pytest.mark.parametrize("trouble", ["command lost", "reply lost"])
@pytest.mark.parametrize(
    "variant",
    [{}, {"measuring_s": 2}, {"measuring_s": 2, "deaf_while_measuring": True, "measure": "C"}],
    ids=["at once", "with a service request", "deaf meanwhile"],
)
def test_equal_amounts_since_the_last_are_counted_once_each(trouble, variant):
    rig = AnyGauge(SINCE_LAST | variant).connected()
    rig.pour(0.5)
    for poured in range(1, 6):
        rig.pour(4)
        if trouble == "command lost":
            rig.cause("silence", duration_s=0.2)
        else:
            rig.outside.spoil_next("gauge", "silence")
        assert rig.tips() == poured


def test_without_a_crc_a_count_in_doubt_is_given_up():
    rig = AnyGauge(SINCE_LAST, bench_keys={"crc": False}).connected()
    rig.pour(4.5)
    assert rig.tips() == 1
    rig.pour(4)
    rig.outside.spoil_next("gauge", "silence")
    with pytest.raises(Restarted, match="count is in doubt"):
        rig.tips()
    with pytest.raises(Restarted, match="must begin again"):
        rig.tips()


@pytest.mark.parametrize("name", ["sdi12", "modbus"])
def test_each_key_is_described(name):
    page = (Path(__file__).parents[3] / "docs/any-gauge.md").read_text(encoding="utf-8")
    fields = find_driver(name).options_model.model_fields
    assert [key for key, field in fields.items() if f"`{field.alias or key}`" not in page] == []


@pytest.mark.parametrize(("baud", "quiet_s"), [(1200, 0.032), (2400, 0.016), (9600, 0.004)])
def test_an_rtu_request_follows_three_and_a_half_quiet_characters(mocker, baud, quiet_s):
    gauge = AnyGauge(WIRES["rtu"] | {"reads": "tips"}, bench_keys={"baud": baud})
    port, heard_s, pauses_s = gauge.driver.port, [], []
    read, write = port.read, port.write

    def timed_read(timeout_s):
        if data := read(timeout_s):
            heard_s.append(gauge.now())
        return data

    def timed_write(data):
        pauses_s.extend(gauge.now() - time_s for time_s in heard_s[-1:])
        write(data)

    mocker.patch.multiple(port, read=timed_read, write=timed_write)
    gauge.connected().tips()
    assert quiet_s <= min(pauses_s) < quiet_s + 0.002


def test_a_modbus_address_that_looks_like_a_heard_break_is_read():
    usual, odd = (AnyGauge(WIRES["rtu"] | {"reads": "tips", "address": n}) for n in (1, 0x7F))
    assert odd.connected().tips() == usual.connected().tips()
