"""Real pyserial and PyVISA, on pseudo-terminals and loopback sockets of the test's own."""

import os
import socket
import time
from contextlib import closing
from functools import partial

import pytest
from serial.tools.list_ports_common import ListPortInfo

from benchmarks.harness.wall_clock import WallClock
from drivers import Line, LineSettings, match
from drivers.errors import NoReply, PortError
from drivers.ports.opening import PortsUnlisted, durable_address, list_ports, open_port
from drivers.ports.serial_port import MOST_BYTES

SDI12 = LineSettings(1200, 7, "E")
PATIENCE_S = 20


class Terminal:
    def __init__(self):
        tty = pytest.importorskip("tty")
        self._master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.device = os.ttyname(self._slave)
        self.send = partial(os.write, self._master)
        self.receive = partial(os.read, self._master, 100)

    def open(self, form="{}", line=SDI12):
        return open_port("gauge", form.format(self.device), line)

    def close(self):
        if self._master is not None:
            os.close(self._master)
            os.close(self._slave)
        self._master = None


class Server:
    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._number = self._listener.getsockname()[1]
        self._peers = []

    def open(self, form, line=SDI12):
        port = open_port("gauge", form.format(self._number), line)
        peer = self._listener.accept()[0]
        self._peers.append(peer)
        self.send, self.receive = peer.sendall, partial(peer.recv, 100)
        return port

    def close(self):
        for end in (self._listener, *self._peers):
            end.close()


FORMS = {
    "{}": Terminal,
    "ASRL{}::INSTR": Terminal,
    "socket://127.0.0.1:{}": Server,
    "TCPIP::127.0.0.1::{}::SOCKET": Server,
}


@pytest.fixture(params=FORMS)
def ends(request):
    with closing(FORMS[request.param]()) as far, closing(far.open(request.param)) as port:
        yield port, far


@pytest.fixture
def terminal():
    with closing(Terminal()) as far:
        yield far


def gather(port, count):
    data = b""
    while len(data) < count and (more := port.read(PATIENCE_S)):
        assert len(more) <= MOST_BYTES
        data += more
    return data


def test_every_byte_crosses_unchanged(ends):
    port, far = ends
    port.send_break(0.001)
    port.write(b"0I!")
    assert far.receive() == b"0I!"
    far.send(bytes(range(256)))
    assert gather(port, 256) == bytes(range(256))


def test_silence_ends_at_the_deadline(ends):
    port, _ = ends
    began = time.monotonic()
    assert port.read(0) == port.read(0.05) == b""
    assert time.monotonic() - began >= 0.05


def test_a_flood_comes_in_bounded_pieces():
    with closing(Server()) as far, closing(far.open("socket://127.0.0.1:{}")) as port:
        far.send(5 * MOST_BYTES * b"x")
        assert len(gather(port, 5 * MOST_BYTES)) == 5 * MOST_BYTES


def test_a_late_reply_does_not_answer_the_next_request(ends):
    port, far = ends
    line, parse = Line(port, WallClock(), timeout_s=0.02), partial(match, "late")
    line.tries = 1
    with pytest.raises(NoReply):
        line.ask(b"A", parse)
    far.send(b"late\r\n")
    with pytest.raises(NoReply):
        line.confirm(b"B", parse, 1)


def test_a_vanished_port(ends):
    port, far = ends
    far.close()
    with pytest.raises(PortError, match=r"gauge on .*: the connection is gone"):
        for _ in range(100):
            port.write(b"0!")
            port.read(0.01)


@pytest.mark.parametrize("form", ["{}", "ASRL{}::INSTR"])
def test_a_pseudo_terminal_opens_again_at_7e1(terminal, form):
    terminal.open(form).close()
    with closing(terminal.open(form)) as port:
        port.write(b"0!")
    assert terminal.receive() == b"0!"


def test_a_port_in_use(terminal):
    with closing(terminal.open()), pytest.raises(PortError, match="Another program"):
        terminal.open()


@pytest.mark.parametrize("form", ["socket://127.0.0.1:{}", "TCPIP::127.0.0.1::{}::SOCKET"])
def test_a_socket_where_nothing_listens(form):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(PortError, match="cannot open"):
            open_port("water", form.format(reserved.getsockname()[1]), SDI12)


@pytest.mark.parametrize("form", ["{}/none", "ASRL{}/none::INSTR", "no-such://{}", "{}::", "{}\0"])
def test_a_wrong_address(form, tmp_path):
    with pytest.raises(PortError, match=r"gauge on .*cannot open the port"):
        open_port("gauge", form.format(tmp_path), SDI12)


@pytest.mark.parametrize(
    "form", ["spy://{}?file={}", "SPY://{}?file={}", "ASRLspy://{}?file={}::INSTR"]
)
def test_a_url_that_would_write_a_file_is_refused(form, terminal, tmp_path):
    with pytest.raises(PortError, match="A URL must begin socket:// or rfc2217://"):
        open_port("gauge", form.format(terminal.device, tmp_path / "log"), SDI12)
    assert not any(tmp_path.iterdir())


@pytest.fixture
def plug_in(mocker):
    def adapters(*devices_and_numbers):
        found = []
        for device, number in devices_and_numbers:
            found.append(ListPortInfo(device))
            found[-1].serial_number = number
        listing = mocker.Mock(comports=lambda: found)
        mocker.patch.dict("sys.modules", {"serial.tools.list_ports": listing})

    return adapters


def test_a_usb_adapter_is_found_by_its_serial_number(terminal, plug_in):
    plug_in(("COM1", None), (terminal.device, "FT4XK9"))
    assert durable_address(terminal.device) == "usb:FT4XK9"
    assert durable_address("COM1") is None
    with closing(open_port("gauge", "usb:ft4xk9", SDI12)) as port:
        port.write(b"0!")
    assert terminal.receive() == b"0!"


def test_a_serial_number_that_is_missing_or_shared(plug_in):
    plug_in(("COM4", "0001"), ("COM5", "0001"))
    assert [port.usb for port in list_ports()] == [None, None]
    with pytest.raises(PortError, match="COM4 and COM5 share"):
        open_port("gauge", "usb:0001", SDI12)
    with pytest.raises(PortError, match="no USB adapter has"):
        open_port("gauge", "usb:FT4XK9", SDI12)


@pytest.mark.parametrize("fails_at", ["import", "call"])
def test_ports_that_cannot_be_listed_are_not_taken_for_none(mocker, fails_at):
    listing = mocker.Mock(**{"comports.side_effect": OSError("no registry")})
    mocker.patch.dict(
        "sys.modules", {"serial.tools.list_ports": listing if fails_at == "call" else None}
    )
    assert durable_address("COM3") is None
    with pytest.raises(PortsUnlisted, match="cannot be listed"):
        list_ports()
    with pytest.raises(PortError, match=r"gauge on usb:FT4XK9: .* cannot be listed"):
        open_port("gauge", "usb:FT4XK9", SDI12)
