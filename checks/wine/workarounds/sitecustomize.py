"""Makes up for what Wine 8 does differently from Windows. Every Python under Wine loads this."""

import time
from importlib.util import find_spec


def _keep_serial_reads_from_timing_out():
    """Wait for bytes here, and ask Wine only for those that have come.

    A serial read that times out is an empty read on Windows, but an error under Wine. And if a
    byte comes just as the time runs out, Wine forgets the time-out, and waits for ever.
    """
    from serial import Serial

    read = Serial.read

    def read_what_has_come(port, size=1):
        deadline = time.perf_counter() + port.timeout
        while not (waiting := port.in_waiting) and time.perf_counter() < deadline:
            time.sleep(0.002)
        return read(port, min(size, waiting))

    Serial.read = read_what_has_come


if find_spec("serial"):
    _keep_serial_reads_from_timing_out()
