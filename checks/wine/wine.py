"""Where the Windows of these checks is kept, and how a program is started in it."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
FOLDER = PROJECT / ".venv-wine"
PREFIX = FOLDER / "prefix"
DRIVE_C = PREFIX / "drive_c"
PYTHON = DRIVE_C / "Python"
INSTALLED = DRIVE_C / "Programas de calibración" / "labctl"
LABCTL = INSTALLED / "Scripts" / "labctl.exe"
INSTALLED_PYTHON = INSTALLED / "Scripts" / "python.exe"
# Only a hang takes this long, even on a busy computer.
PATIENCE_S = 300

# Debian keeps these programs off the PATH.
_SEARCHED = os.pathsep.join(["/usr/lib/wine", os.environ.get("PATH", "")])
WINE = shutil.which("wine64", path=_SEARCHED) or shutil.which("wine", path=_SEARCHED)
_SERVER = shutil.which("wineserver", path=_SEARCHED)
# Wine's server opens every file. As root it would write even to a file that is read-only.
_HEEDING_PERMISSIONS = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]


def windows_path(path):
    """The name that a Windows program has for this file."""
    if path.is_relative_to(DRIVE_C):
        return "C:\\" + "\\".join(path.relative_to(DRIVE_C).parts)
    return "Z:" + "\\".join(["", *path.parts[1:]])


def variables():
    """The environment of a Windows program."""
    unwanted = ("LABCTL_", "PYTHON", "PYTEST_", "WINE", "DISPLAY", "WAYLAND_DISPLAY", "TMPDIR")
    return {key: value for key, value in os.environ.items() if not key.startswith(unwanted)} | {
        "WINEPREFIX": str(PREFIX),
        "WINEDEBUG": "-all",
        # Microsoft's C runtime comes with Python. Wine's own locks less, and so hides hangs.
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
        "WINEPATH": ";".join(map(windows_path, [PYTHON, PYTHON / "Library" / "bin"])),
        # The openssl that comes with Python has no settings file, and fails if it looks for one.
        "OPENSSL_CONF": "NUL",
        "PYTHONPATH": windows_path(HERE / "workarounds"),
        # Wine takes the encoding of file names from the locale.
        "LC_ALL": "C.UTF-8",
    }


def command(program, *arguments):
    """A `Path` among the arguments is given as Windows names it."""
    words = (program, *arguments)
    return [WINE, *(windows_path(w) if isinstance(w, Path) else str(w) for w in words)]


def start(program, *arguments, cwd=DRIVE_C, stderr=subprocess.PIPE):
    """Start a Windows program on pipes. Python cannot start on a Linux file, or on none."""
    return subprocess.Popen(
        command(program, *arguments),
        cwd=cwd,
        env=variables(),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        start_new_session=True,
    )


def run(program, *arguments, cwd=DRIVE_C):
    """Run a Windows program that must succeed, and return its output as UTF-8."""
    with start(program, *arguments, cwd=cwd) as process:
        try:
            out, err = process.communicate(timeout=PATIENCE_S)
        finally:
            process.kill()
    assert process.returncode == 0, (out + err).decode(errors="replace")
    return out.decode()


def labctl(folder, *arguments):
    """Run the installed labctl in a folder, and return its JSON."""
    return json.loads(run(LABCTL, *arguments, "--json", cwd=folder))


def run_aloud(program, *arguments, cwd=DRIVE_C):
    """Run a Windows program, show its output as it comes, and return its exit code."""
    with start(program, *arguments, cwd=cwd, stderr=subprocess.STDOUT) as process:
        process.stdin.close()
        while data := process.stdout.read1():
            sys.stdout.buffer.write(data)
            sys.stdout.flush()
    return process.returncode


@contextmanager
def running():
    """Start Wine's own services, and end every process of this Windows afterwards."""
    PREFIX.mkdir(parents=True, exist_ok=True)
    # Started by a program on pipes, the services would keep those pipes open.
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL) | {"env": variables()}
    _end_all(quiet)
    try:
        wrapper = _HEEDING_PERMISSIONS if os.geteuid() == 0 else []
        subprocess.run([*wrapper, _SERVER, "--persistent"], check=True, **quiet)
        subprocess.run([WINE, "wineboot"], check=True, start_new_session=True, **quiet)
        yield
    finally:
        _end_all(quiet)


def _end_all(quiet):
    for option in ("--kill", "--wait"):
        subprocess.run([_SERVER, option], check=False, **quiet)
