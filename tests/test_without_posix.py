"""Windows has no termios, pty or fcntl. Libraries know that; this shows that our code does."""

import json
import re
import subprocess
import sys

AS_ON_WINDOWS = """
import builtins, importlib, os, pkgutil, signal, sys

OURS = ("labctl", "drivers", "procedures", "simulators")
real_import = builtins.__import__

def import_as_on_windows(name, globals=None, *rest, **options):
    importer = (globals or {}).get("__name__", "").partition(".")[0]
    if importer in OURS and name in ("termios", "pty", "fcntl", "tty", "resource"):
        raise ModuleNotFoundError(name)
    return real_import(name, globals, *rest, **options)

builtins.__import__ = import_as_on_windows
if sys.platform != "win32":
    del os.openpty, signal.SIGHUP
for package in OURS:
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}."):
        if not module.name.endswith(("__main__", "migrations.env", "windows_input")):
            importlib.import_module(module.name)
sys.modules["serial"] = None  # which on Linux needs termios, and which a simulation does not need
sys.argv = ["labctl", "demo", "--json"]
sys.modules["labctl.cli.main"].main()
"""


def test_everything_imports_and_the_demo_leaves_its_files(here):
    # Opening a text file without naming its encoding would go wrong on Windows.
    strict = ["-X", "warn_default_encoding", "-W", "always::EncodingWarning"]
    command = [sys.executable, "-X", "utf8", *strict, "-c", AS_ON_WINDOWS]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    warned = [line for line in done.stderr.splitlines() if "EncodingWarning" in line]
    assert [line for line in warned if not re.search(r"site-packages|/lib/|\\Lib\\", line)] == []
    assert json.loads(done.stdout)["status"] == "complete"
    kinds = {path.suffix for path in (here / "labctl-demo").iterdir()}
    assert kinds == {".db", ".csv", ".png", ".pdf", ".xml"}
