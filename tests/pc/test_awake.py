import os
import sys

import pytest

from labctl.pc.awake import keeping_awake

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows needs no inhibitor")


@pytest.fixture
def inhibitor(here, monkeypatch):
    """Writes a stand-in for systemd-inhibit."""
    monkeypatch.setenv("PATH", f"{here}{os.pathsep}{os.environ['PATH']}")

    def write(script):
        (here / "systemd-inhibit").write_text(f"#!/bin/sh\n{script}\n", encoding="utf-8")
        (here / "systemd-inhibit").chmod(0o755)

    return write


def test_sleep_is_held_off_for_as_long_as_the_block_lasts(here, inhibitor):
    inhibitor('echo "$1" > held; shift 3; "$@"; rm held')
    with keeping_awake() as stays_awake:
        assert stays_awake
        assert (here / "held").read_text(encoding="utf-8") == "--what=idle:sleep\n"
    assert not (here / "held").exists()


def test_a_refusal_is_no_success(inhibitor):
    inhibitor("echo Access denied >&2; exit 1")
    with keeping_awake() as stays_awake:
        assert not stays_awake


def test_a_system_without_an_inhibitor_says_so(here, monkeypatch):
    monkeypatch.setenv("PATH", str(here))
    with keeping_awake() as stays_awake:
        assert not stays_awake
