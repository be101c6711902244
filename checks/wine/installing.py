"""Installs Windows Python and labctl under Wine, each only if it is missing or has changed."""

import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from checks.wine import wine

_LINKER = "x86_64-w64-mingw32-ld"
_FORWARDER = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"


def missing_programs():
    """The names of the programs that these checks need, and that this computer lacks."""
    found = {
        "Wine (Debian's wine64)": wine.WINE,
        f"{_LINKER} (Debian's binutils-mingw-w64-x86-64)": shutil.which(_LINKER),
        "micromamba": shutil.which("micromamba"),
    }
    return [name for name, path in found.items() if not path]


def python_version(offline):
    """The version of Python that an offline folder was built for."""
    installer = (offline / "install.py").read_text(encoding="utf-8")
    return re.search(r'^PYTHON = "(.+)"', installer, re.MULTILINE)[1]


def install(offline):
    """Install an offline folder as a user would: copy it to the PC, and run install.cmd."""
    version = python_version(offline)
    if not is_done("python", version):
        with doing("python", version):
            _install_python(version)
            _add_random_numbers()
    # The hash of labctl's own wheel is among the requirements, so any change of source shows.
    names = ("requirements.txt", "install.py", "install.cmd")
    content = "".join((offline / name).read_text(encoding="utf-8") for name in names)
    if is_done("labctl", content):
        return
    with doing("labctl", content), tempfile.TemporaryDirectory(dir=wine.DRIVE_C) as stick:
        copy = shutil.copytree(offline, Path(stick, "Memòria USB"))
        if wine.run_aloud("cmd", "/c", "install.cmd", wine.INSTALLED, cwd=copy):
            sys.exit("install.cmd failed under Wine, as it says above.")


def is_done(job, content):
    note = wine.FOLDER / f"{job}.ready"
    return note.exists() and note.read_text(encoding="utf-8") == content


@contextmanager
def doing(job, content):
    """Note that a job is done, but only if it ends well."""
    note = wine.FOLDER / f"{job}.ready"
    note.unlink(missing_ok=True)
    yield
    note.write_text(content, encoding="utf-8")


def _install_python(version):
    print(f"Fetching Python {version} for Windows.", flush=True)
    for folder in (wine.PYTHON, wine.INSTALLED):
        shutil.rmtree(folder, ignore_errors=True)
    create = ["micromamba", "create", "--yes", "--quiet", "--prefix", wine.PYTHON]
    create += ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    subprocess.run([*create, f"python={version}"], check=True)


def _add_random_numbers():
    """Add bcryptprimitives.dll, which wheels built from Rust load, and which Wine 8 lacks."""
    library = wine.DRIVE_C / "windows" / "system32" / "bcryptprimitives.dll"
    if not library.exists():
        exports = wine.FOLDER / "bcryptprimitives.def"
        exports.write_text(_FORWARDER, encoding="ascii")
        subprocess.run([_LINKER, "--shared", "--entry", "0", "-o", library, exports], check=True)
