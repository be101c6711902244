from itertools import pairwise

import pytest

from benchmarks.harness.exchanges import PLUVIO, sdi12_data
from benchmarks.harness.scripted import ScriptedPort
from drivers import Garbled, Identity, LineSettings, NotAReading
from drivers.errors import NoReply
from drivers.protocols.line import SURE
from drivers.protocols.sdi12 import Sdi12, Sdi12Options
from drivers.protocols.sdi12_replies import crc, parse_identity, parse_values

NINE = (0, 0, 0, 0, 36.98, 36.97, 23.9, 0, 0)
# The examples of the SDI-12 specification v1.4, and one whose CRC holds a DEL.
CRCS = {
    b"0": b"AP@",
    b"0+3.14": b"OqZ",
    b"0+3.14+2.718+1.414": b"Ipz",
    b"0+3.14+2.718": b"IWO",
    b"0+1.11+2.22+3.33+4.44+5.55+6.66": b"I]q",
    b"0+7.77+8.88+9.99": b"IvW",
    b"0+2.718": b"Gbc",
    b"0+1.414": b"GtW",
    b"1+1.23+2.34+345+4.4678": b"KoO",
    b"0+1.234-4.56+12354-0.00045+2.223+145.5+7.7003+4328.8+9+10+11.433+12": b"Ba]",
    b"0+0.00+10.39+10.39": b"\x4c\x7f\x4a",
}


def sensor_on(replies, delivery="whole", **options):
    port = ScriptedPort(replies, delivery, echo=options.get("adapter") == "uart")
    return Sdi12(port, port.clock, Sdi12Options(**options), "Check the supply."), port


@pytest.mark.parametrize(("text", "characters"), CRCS.items())
def test_published_crcs(text, characters):
    assert crc(text) == characters
    assert sdi12_data(text) == text + characters + b"\r\n"
    values = text[1:].replace(b"+", b" ").replace(b"-", b" -").split()
    assert parse_values(chr(text[0]), True, text + characters) == tuple(map(float, values))


def test_no_flipped_bit_or_lost_end_passes_the_crc():
    frame = b"0+0.00+36.98+36.97OmO"
    flipped = [
        frame[:at] + bytes([frame[at] ^ 1 << bit]) + frame[at + 1 :]
        for at in range(len(frame))
        for bit in range(8)
    ]
    for spoiled in [*flipped, *(frame[:at] for at in range(2, len(frame)))]:
        with pytest.raises(Garbled):
            parse_values("0", True, spoiled)


@pytest.mark.parametrize(
    "frame", [b"03.14", b"0+", b"0+.", b"0+1.2.3", b"0+12345678", b"0+1e3", b"0+1 +2", b"1+3.14"]
)
def test_what_is_no_value(frame):
    with pytest.raises(Garbled):
        parse_values("0", False, frame)


def test_the_identity_is_cut_by_position():
    frame = b"013OTT HACHPLUV2S100361534"
    assert parse_identity("0", frame) == Identity("OTT HACH", "PLUV2S", "361534", "100")


@pytest.mark.parametrize("adapter", ["direct", "uart", "liudr"])
def test_the_pluvio_example(adapter, delivery):
    sensor, port = sensor_on(PLUVIO, delivery, adapter=adapter)
    sensor.measure()
    port.sent.clear()
    before_s = port.clock.now()
    assert sensor.measure() == NINE
    assert port.sent == [b"0MC!", b"0D0!", b"0D1!", b"0D2!"]
    assert port.clock.now() - before_s < 0.3  # no service request is awaited at 000


def test_each_adapter_has_its_line_and_its_command_end():
    lines = {
        name: Sdi12Options(adapter=name).line_settings() for name in ("uart", "liudr", "tekbox")
    }
    assert list(lines.values()) == [LineSettings(1200, 7, "E"), LineSettings(), LineSettings(19200)]
    for options, end in [({}, b"\r\n"), ({"command_end": ""}, b"")]:
        sensor, port = sensor_on({b"0I!" + end: PLUVIO[b"0I!"]}, adapter="tekbox", **options)
        assert sensor.identify().serial == "378742"
        assert {what for _, what in port.log} == {b"0I!" + end}


def test_a_liudr_is_left_to_boot():
    sensor, port = sensor_on(PLUVIO, adapter="liudr")
    sensor.identify()
    assert port.log[0] == (2.5, b"0I!")


@pytest.mark.parametrize(("crc_on", "concurrent"), [(1, 0), (0, 0), (1, 1), (0, 1)])
def test_m_mc_c_and_cc(crc_on, concurrent, delivery):
    command = b"0" + (b"C" if concurrent else b"M") + (b"C" if crc_on else b"") + b"!"
    promise = b"000503\r\n" if concurrent else {0.01: b"00053\r\n", 2: b"0\r\n"}
    pages = {b"0D0!": b"0+3.14+2.718", b"0D1!": b"0+1.414"}
    replies = {name: text + crc_on * CRCS[text] + b"\r\n" for name, text in pages.items()}
    sensor, port = sensor_on({command: promise, **replies}, delivery, crc=bool(crc_on))
    assert sensor.measure(concurrent=bool(concurrent)) == (3.14, 2.718, 1.414)
    fetched_s = next(at for at, what in port.log if what == b"0D0!")
    measured_s = max(at for at, what in port.log if what == command)
    assert fetched_s - measured_s == pytest.approx(5 if concurrent else 2, abs=0.2)


def test_without_a_service_request_the_promised_time_is_waited_out():
    sensor, port = sensor_on({b"0MC!": b"00031\r\n", b"0D0!": b"0+3.14OqZ\r\n"})
    assert sensor.measure() == (3.14,)
    assert next(at for at, what in port.log if what == b"0D0!") > 3


def test_the_standards_breaks_and_retries():
    sensor, port = sensor_on({}, adapter="uart")
    with pytest.raises(NoReply, match=r"no reply to 0MC! after 11 tries\. Check the supply"):
        sensor.measure()
    rounds = port.log[-12:]
    assert [what == b"0MC!" for _, what in rounds] == 3 * [False, True, True, True]
    for (before_s, before), (at_s, what) in pairwise(rounds):
        if before != b"0MC!":
            assert before >= 0.012
            assert at_s - before_s - before >= 0.00833
        elif what == b"0MC!":
            assert 0.01667 <= at_s - before_s - len(before) / 120 <= 0.087
    assert rounds[3][0] - rounds[0][0] > 0.1 + rounds[0][1]


@pytest.mark.parametrize(
    "spoiled",
    [b"", b"0+0.00+36.98+36.97Om\r\n", b"0+0.00+36.88+36.97OmO\r\n", b"0+0.00+3", b"0\r\n"],
)
def test_a_lost_data_reply_is_fetched_again_not_measured_again(spoiled, delivery):
    sensor, port = sensor_on(PLUVIO, delivery)
    sensor.measure()
    port.replies[b"0D1!"] = [spoiled, PLUVIO[b"0D1!"]]
    port.sent.clear()
    assert sensor.measure() == NINE
    assert port.sent.count(b"0MC!") == 1


@pytest.mark.parametrize("spoiled", [b"", b"00001\r\n", b"04009\r\n"])
def test_a_measurement_whose_promise_is_spoiled_is_still_fetched(spoiled):
    sensor, port = sensor_on(PLUVIO)
    sensor.measure()
    port.replies |= {b"0MC!": spoiled, b"0D0!": sdi12_data(b"0+0.00+0.25+0.00")}
    port.sent.clear()
    assert sensor.measure()[1] == 0.25
    assert port.sent.count(b"0MC!") == 1


def test_old_values_are_not_taken_for_a_measurement_that_was_never_made():
    sensor, port = sensor_on(PLUVIO)
    sensor.measure()
    port.replies[b"0MC!"] = b""
    with pytest.raises(NoReply):
        sensor.measure()


def test_a_sensor_that_never_has_values():
    sensor, _ = sensor_on(PLUVIO | {b"0D0!": b"0AP@\r\n"})
    with pytest.raises(NotAReading, match="then has no values"):
        sensor.measure()


@pytest.mark.parametrize("heard", [b"\0", b"\x7f\0", b"\0\x7f", b"\xff\0\0", b""])
@pytest.mark.parametrize("delivery", ["whole", "byte by byte"])
def test_a_break_that_is_heard_as_more_than_a_nul_costs_no_retry(heard, delivery):
    sensor, port = sensor_on({b"0I!": b"013MAKER   MODEL 1001234\r\n"}, delivery, adapter="uart")
    port.heard_break = heard
    assert sensor.identify().serial == "1234"
    assert port.sent == [b"0I!"] * SURE
