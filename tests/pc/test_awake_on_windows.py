"""Holding off sleep, as Windows itself reports it."""

import ctypes
import sys

import pytest

from labctl.pc.awake import keeping_awake

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="asks Windows for its state")

ES_CONTINUOUS, ES_SYSTEM_REQUIRED = 0x80000000, 0x00000001


def is_sleep_held_off():
    """Windows tells the state only as the former one, when a new one is set."""
    set_state = ctypes.WinDLL("kernel32").SetThreadExecutionState
    set_state.argtypes, set_state.restype = [ctypes.c_uint32], ctypes.c_uint32
    state = set_state(ES_CONTINUOUS)
    set_state(state)
    return bool(state & ES_SYSTEM_REQUIRED)


def test_sleep_is_held_off_for_as_long_as_the_block_lasts():
    with keeping_awake() as stays_awake:
        assert stays_awake and is_sleep_held_off()
    assert not is_sleep_held_off()
