"""A port through PyVISA: a serial line, a raw socket, or a bus that carries whole messages."""

from contextlib import suppress
from time import sleep
from typing import cast

import pyvisa
from pyvisa.constants import ControlFlow, Parity, SerialTermination, StatusCode, StopBits
from pyvisa.resources import MessageBasedResource, SerialInstrument, TCPIPSocket

from drivers.ports import LineSettings
from drivers.ports.serial_port import MOST_BYTES, as_carried, opening, read_burst, tick_s, using

_OPEN_TIMEOUT_MS = 5000
_MESSAGE_TIMEOUT_MS = 3000
_PARITIES = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}
_STOP_BITS = {1: StopBits.one, 2: StopBits.two}
_HANDSHAKES = {
    "none": ControlFlow.none,
    "xonxoff": ControlFlow.xon_xoff,
    "rtscts": ControlFlow.rts_cts,
}


class VisaPort:
    """A VISA resource as a port.

    Moves raw bytes only, so PyVISA's terminators and its ASCII decoding play no part.
    """

    def __init__(self, name: str, address: str, line: LineSettings) -> None:
        self.name = name
        self._asked = False
        with opening(name):
            opened = pyvisa.ResourceManager().open_resource(address, open_timeout=_OPEN_TIMEOUT_MS)
            self._resource = cast(MessageBasedResource, opened)
            self._streams = isinstance(opened, SerialInstrument | TCPIPSocket)
            try:
                self._set_up(as_carried(address.removeprefix("ASRL").partition("::")[0], line))
            except Exception:
                self.close()
                raise

    def _set_up(self, line: LineSettings) -> None:
        resource = self._resource
        resource.timeout = 1000 * tick_s(line) if self._streams else _MESSAGE_TIMEOUT_MS
        if isinstance(resource, SerialInstrument):
            resource.baud_rate = line.baud
            resource.data_bits = line.data_bits
            resource.parity = _PARITIES[line.parity]
            resource.stop_bits = _STOP_BITS[line.stop_bits]
            resource.flow_control = _HANDSHAKES[line.handshake]
        elif isinstance(resource, TCPIPSocket):
            # pyvisa-py opens a socket where nothing listens; only using it tells.
            self._read_tick(1)

    def write(self, data: bytes) -> None:
        with using(self.name):
            self._resource.write_raw(data)
        self._asked = True

    def read(self, timeout_s: float) -> bytes:
        with using(self.name):
            if self._streams:
                return read_burst(self._read_tick, timeout_s)
            # GPIB, USBTMC and VXI-11 count a read without a query as an error, and a read that
            # times out aborts the query. So each write gets one patient read.
            if self._asked and timeout_s > 0:
                self._asked = False
                return self._read_bytes(MOST_BYTES)
            sleep(max(timeout_s, 0))
            return b""

    def _read_tick(self, _most: int) -> bytes:
        # One byte a call: PyVISA throws away what a longer read had got when it times out.
        return self._read_bytes(1)

    def _read_bytes(self, most: int) -> bytes:
        try:
            return self._resource.read_bytes(most, break_on_termchar=True)
        except pyvisa.VisaIOError as error:
            if error.error_code != StatusCode.error_timeout:
                raise
            return b""

    def send_break(self, seconds: float) -> None:
        """A break of the VISA library's own length, on a serial line; no other bus has one."""
        if isinstance(self._resource, SerialInstrument):
            with using(self.name):
                self._resource.end_output = SerialTermination.termination_break
                try:
                    self._resource.write_raw(b"")
                finally:
                    self._resource.end_output = SerialTermination.none

    def close(self) -> None:
        with suppress(Exception):  # closing a vanished device fails, and is what frees its name
            self._resource.close()
