"""Installs labctl with the lowest version of each dependency that pyproject.toml allows.

The demo must then reach its certificate, and a usage error must be explained.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
_FLOOR = re.compile(r"([\w.\[\]-]+)>=([\d.]+)")


def lowest_pins():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = []
    for need in [*project["dependencies"], *project["optional-dependencies"]["postgres"]]:
        if not (floor := _FLOOR.fullmatch(need)):
            sys.exit(f"pyproject.toml: expected a dependency as NAME>=VERSION, not {need!r}.")
        pins.append(f"{floor[1]}=={floor[2]}")
    return pins


def install(folder):
    venv.create(folder, with_pip=True)
    pip = [folder / "bin/python", "-m", "pip", "--quiet", "--disable-pip-version-check", "install"]
    command = [*pip, "--no-compile", "--prefer-binary", PROJECT, *lowest_pins()]
    if subprocess.run(command, check=False).returncode:
        sys.exit("The lowest versions cannot be installed together. Raise one in pyproject.toml.")


def labctl(folder, *arguments, expected_code=0):
    variables = {k: v for k, v in os.environ.items() if not k.startswith(("LABCTL_", "PYTHONPATH"))}
    done = subprocess.run(
        [folder / "venv/bin/labctl", *arguments],
        cwd=folder,
        env=variables | {"LABCTL_TRACEBACK": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    if done.returncode != expected_code:
        sys.exit(f"labctl {' '.join(arguments)} ended with {done.returncode}:\n{done.stderr}")
    return done


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        install(folder / "venv")
        demo = json.loads(labctl(folder, "demo", "--json").stdout)
        assert (folder / demo["pdf"]).read_bytes().startswith(b"%PDF"), demo
        for arguments, words in (("run",), "Missing argument"), (("demo", "-x"), "No such option"):
            refusal = labctl(folder, *arguments, expected_code=2).stderr
            assert words in refusal, refusal
        labctl(folder, "validate")
    print("At the lowest versions, the demo, usage errors and the validation all work.")


if __name__ == "__main__":
    main()
