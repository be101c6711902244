"""Makes up for what Wine 8 does differently from Windows. Every Python under Wine loads this."""

import ctypes
from importlib.util import find_spec

_ERROR_TIMEOUT = 1460


def _pass_over_serial_timeouts():
    """A serial read that times out is an empty read on Windows, but an error under Wine."""
    from serial import win32

    get_result = win32.GetOverlappedResult
    win32.GetOverlappedResult = lambda *given: (
        get_result(*given) or ctypes.GetLastError() == _ERROR_TIMEOUT
    )


if find_spec("serial"):
    _pass_over_serial_timeouts()
