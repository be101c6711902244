import subprocess
import sys

from labctl.cli import main

HELP_THEN_MODULES = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
sys.argv = ["labctl", "--help"]
from labctl.cli.main import main
main()
"""


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-c", HELP_THEN_MODULES]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert "certificate" in done.stdout
    heavy = {"numpy", "scipy", "pandas", "pydantic", "sqlalchemy", "matplotlib", "starlette"}
    assert heavy & set(done.stderr.split()) == set()


def test_no_user_sees_a_traceback(mocker, monkeypatch, capsys):
    monkeypatch.delenv("LABCTL_TRACEBACK", raising=False)
    mocker.patch.object(main, "app", side_effect=KeyError("x"))
    ending = mocker.patch("sys.exit")
    main.main()
    ending.assert_called_once_with(2)
    assert capsys.readouterr().err.startswith("labctl: a fault in labctl itself: KeyError('x')")
