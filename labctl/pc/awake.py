"""Keeps the PC from going to sleep by itself. A closed lid or the power button still can."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Each holds sleep off until the program that it starts has ended.
_INHIBITORS = (
    ("systemd-inhibit", "--what=idle:sleep", "--who=labctl", "--why=A calibration is running"),
    ("caffeinate", "-i"),
)
_ES_CONTINUOUS, _ES_SYSTEM_REQUIRED = 0x80000000, 0x00000001

if sys.platform == "win32":

    @contextmanager
    def keeping_awake() -> Iterator[bool]:
        """Yields whether the system agreed. The request holds for the calling thread."""
        import ctypes

        set_state = ctypes.WinDLL("kernel32").SetThreadExecutionState
        set_state.argtypes, set_state.restype = [ctypes.c_uint32], ctypes.c_uint32
        try:
            yield bool(set_state(_ES_CONTINUOUS | _ES_SYSTEM_REQUIRED))
        finally:
            set_state(_ES_CONTINUOUS)

else:

    @contextmanager
    def keeping_awake() -> Iterator[bool]:
        """Yields whether the system agreed."""
        if (inhibitor := _start_inhibitor()) is None:
            yield False
            return
        with inhibitor:
            yield _echoes(inhibitor)


def _start_inhibitor() -> "subprocess.Popen[bytes] | None":
    """It runs `cat`, which ends with its input. So it never outlives labctl, even after a crash."""
    for command in _INHIBITORS:
        if shutil.which(command[0]):
            with suppress(OSError):
                return subprocess.Popen(
                    [*command, "cat"],
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    start_new_session=True,
                )
    return None


def _echoes(inhibitor: "subprocess.Popen[bytes]") -> bool:
    """`cat` is started only once sleep is held off, so an echo shows that it is."""
    assert inhibitor.stdin is not None and inhibitor.stdout is not None
    try:
        inhibitor.stdin.write(b"\n")
        return bool(inhibitor.stdout.read(1))
    except OSError:
        return False
