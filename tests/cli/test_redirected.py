"""What reaches labctl from the shell, and what labctl writes into a pipe."""

import os
import subprocess
import sys

import pytest

# As on Windows, Python would not choose UTF-8 by itself.
NOT_UTF_8 = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": ""}


def labctl(*arguments, **variables):
    command = [sys.executable, "-m", "labctl", *arguments]
    return subprocess.run(
        command, input=b"", capture_output=True, env=os.environ | variables, check=False
    )


def test_redirected_output_is_utf_8(here):
    labctl("init")
    assert "ν" in labctl("budget", "budget.toml", **NOT_UTF_8).stdout.decode("utf-8")


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere, only the shell expands arguments")
@pytest.mark.parametrize("name", ["*.toml", "~", "%OS%"])
def test_an_argument_is_not_expanded(session, here, name):
    (here / "plan.toml").touch()
    assert name in labctl("show", name).stderr.decode()
