import pytest

from tests.simulators.desk import Desk

PRINT = b"\x1bP\r\n"


def bench_with(grams, **balance):
    return Desk(balance=balance, water={"supply_ml": 0, "vessel_g": grams})


def test_mt_sics_replies_have_the_recorded_form():
    desk = bench_with(123.456)
    for command, reply in [
        (b"@", b'I4 A "SIMBAL1"'),
        (b"I2", b'I2 A "SIM6002 Standard 6000.00 g"'),
        (b"M21 0 0", b"M21 A"),
        (b"M21 1 0", b"M21 L"),
        (b"S", b"S S     123.46 g"),
        (b"T", b"T S     123.46 g"),
        (b"SI", b"S S       0.00 g"),
        (b"TA 200.00 g", b"TA A     200.00 g"),
        (b"SI", b"S S     -76.54 g"),
        (b"ZI", b"ZI S"),
        (b"TA", b"TA A       0.00 g"),
        (b"SC 3000", b"ES"),
    ]:
        assert desk.say("balance", command + b"\r\n") == reply + b"\r\n", command
    listed = desk.say("balance", b"I0\r\n").splitlines()
    assert [line[:4] for line in listed] == [b"I0 B"] * (len(listed) - 1) + [b"I0 A"]


def test_mt_sics_waits_for_rest_and_gives_up_after_thirty_seconds():
    desk = Desk()
    desk.bench.flow.run(0, 10, 40)
    assert desk.say("balance", b"SI\r\n").startswith(b"S D ")
    assert desk.say("balance", b"S\r\n", 29) == b""
    assert desk.hear("balance", 2) == b"S I\r\n"
    assert desk.say("balance", b"S\r\n", 15).startswith(b"S S ")


def test_mt_sics_streams_until_asked_for_one_weight():
    desk = Desk()
    assert desk.say("balance", b"SIR\r\n", 1).count(b"\n") == 10
    desk.say("balance", b"SI\r\n")
    assert desk.hear("balance", 5) == b""


def test_adjusting_takes_time_and_removes_the_unadjusted_error():
    desk = bench_with(1000, unadjusted_error=1e-3)
    assert desk.say("balance", b"S\r\n") == b"S S    1001.00 g\r\n"
    assert desk.say("balance", b"C3\r\n") == b"C3 B\r\n"
    assert desk.say("balance", b"SI\r\n", 45) == b"S I\r\nC3 A\r\n"
    assert desk.say("balance", b"S\r\n") == b"S S    1000.00 g\r\n"
    assert bench_with(0, built_in_weight=False).say("balance", b"C3\r\n") == b"C3 L\r\n"


def test_a_restart_loses_the_zero():
    desk = bench_with(500)
    desk.cause("restart", "balance")
    assert desk.say("balance", b"S\r\n", 4) == b'I4 A "SIMBAL1"\r\n'
    assert desk.say("balance", b"S\r\n") == b"S S       0.00 g\r\n"


@pytest.mark.parametrize(
    ("kind", "mt_sics", "sbi"),
    [
        ("overload", b"S +", b"Stat       High     "),
        ("alarm", b"S S  Error 10b", b"Stat     ERR 340    "),
        ("wrong unit", b"S S     3.5274 oz", b"N     +   3.5274 oz "),
    ],
)
def test_troubles(kind, mt_sics, sbi):
    for driver, command, reply in (("mt-sics", b"SI\r\n", mt_sics), ("sbi", PRINT, sbi)):
        desk = bench_with(100, driver=driver)
        desk.cause(kind, "balance")
        assert desk.say("balance", command) == reply + b"\r\n"


def test_the_capacity_is_enforced():
    assert bench_with(6001).say("balance", b"S\r\n") == b"S +\r\n"


@pytest.mark.parametrize(
    ("length", "line"), [(16, b"+   123.56 g  \r\n"), (22, b"N     +   123.56 g  \r\n")]
)
def test_sbi_lines_and_a_tare_that_is_not_acknowledged(length, line):
    desk = bench_with(123.56, driver="sbi", line_length=length)
    assert desk.say("balance", PRINT) == desk.say("balance", b"\x1bP") == line
    assert desk.say("balance", b"\x1bT\r\n") == b""
    assert desk.say("balance", PRINT) == line.replace(b"123.56", b"  0.00")
    assert desk.say("balance", b"\x1bx") + desk.say("balance", b"2_") == b"SerNo.       SIMBAL1\r\n"


def test_sbi_blanks_the_unit_in_motion_or_prints_only_at_rest():
    for waits in (False, True):
        desk = Desk(balance={"driver": "sbi", "prints_when_stable": waits})
        desk.bench.flow.run(0, 10, 5)
        assert desk.say("balance", PRINT, 4)[-6:] == (b"" if waits else b"    \r\n")
        assert desk.hear("balance", 4)[-6:] == (b" g  \r\n" if waits else b"")
