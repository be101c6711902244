import pytest

from drivers.errors import PortError
from labctl.journal.arbiter import SharedPort, StationPorts


class Wire:
    name = "wire"

    def __init__(self, *arriving):
        self.arriving, self.is_open = list(arriving), True

    def read(self, timeout_s):
        data = self.arriving.pop(0) if self.arriving else b""
        if isinstance(data, Exception):
            raise data
        return data

    def write(self, data):
        self.written = data

    def close(self):
        self.is_open = False


def two_on(wire):
    shared = SharedPort(rb"\^[ -~]*\r\n")
    return [shared.open(name, lambda: wire) for name in "AB"]


def test_announcements_reach_everyone_and_replies_only_the_one_who_asked():
    one, other = two_on(Wire(b"*^X2", b"|A\r\n1500E+1\r\n"))
    assert one.read(1) + one.read(1) == b"*^X2|A\r\n1500E+1\r\n"
    assert (other.read(1), other.read(1), one.read(1)) == (b"^X2|A\r\n", b"", b"")


def test_a_reply_still_under_way_does_not_reach_the_next_station():
    one, other = two_on(wire := Wire())
    one.write(b"1v\r")
    wire.arriving += [b"5811E+1\r\n", b"^X2|A\r\n"]
    other.write(b"2f\r")
    assert (wire.written, other.read(1), one.read(1)) == (b"2f\r", b"^X2|A\r\n", b"^X2|A\r\n")


def test_the_port_stays_open_for_the_last_station():
    one, other = two_on(wire := Wire())
    one.close()
    assert wire.is_open
    other.close()
    assert not wire.is_open


def test_a_port_that_fails_one_fails_all():
    one, other = two_on(wire := Wire(PortError("gone")))
    for handle in (one, other):
        with pytest.raises(PortError):
            handle.read(1)
    assert not wire.is_open


def test_a_gauge_keeps_the_bus_for_a_measurement_and_a_pump_for_a_request():
    ports = {"gauge": SharedPort(), "pump": SharedPort()}
    one, other = StationPorts(ports), StationPorts(ports)

    def asks(station_ports, role, now=0.0):
        station_ports.turn_to(role, now, is_request=True)
        return station_ports.borrow(role, now)

    assert [asks(one, "gauge"), asks(other, "gauge"), asks(one, "gauge")] == [True, False, True]
    assert asks(one, "pump")
    assert not other.borrow("gauge", 0.0), "feeding a watchdog must not give the bus away"
    assert asks(one, "balance")
    assert other.borrow("gauge", 0.0)
    assert [asks(one, "pump"), asks(other, "pump"), asks(one, "pump")] == [True, False, False]
    assert other.borrow("pump", 0.0)


def test_time_in_the_queue_does_not_count_against_a_loan():
    ports = {"gauge": SharedPort()}
    one, other = StationPorts(ports), StationPorts(ports)
    assert [one.borrow("gauge", 0.0), other.borrow("gauge", 0.0)] == [True, False]
    one.give_back()
    assert [other.borrow("gauge", 20.0), one.borrow("gauge", 20.0)] == [True, False]
    for now, is_kept in ((20.1, True), (36.0, False)):
        other.turn_to("gauge", now, is_request=True)
        assert other.borrow("gauge", now) == is_kept
