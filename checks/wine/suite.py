"""Runs the project's own tests with Windows Python."""

import shutil
import subprocess
import sys
import tomllib

from checks.wine import wine
from checks.wine.installing import doing, is_done

_PACKAGES = wine.DRIVE_C / "test-packages"
# pip would leave these out, since it judges markers by the computer that it runs on.
_ONLY_ON_WINDOWS = ["colorama", "tzdata"]


def run_tests(arguments, python):
    """Run pytest in the checkout, and return its exit code."""
    _install_test_packages(python)
    # Not through PYTHONPATH, which would put these packages before those of the offline folder.
    link = wine.INSTALLED / "Lib" / "site-packages" / "test-packages.pth"
    link.write_text(wine.windows_path(_PACKAGES), encoding="ascii")
    try:
        pytest = ["-m", "pytest", "-p", "no:cacheprovider", *arguments]
        return wine.run_aloud(wine.INSTALLED_PYTHON, *pytest, cwd=wine.PROJECT)
    finally:
        link.unlink()


def _install_test_packages(python):
    project = tomllib.loads((wine.PROJECT / "pyproject.toml").read_text(encoding="utf-8"))
    needs = [*project["project"]["optional-dependencies"]["test"], *_ONLY_ON_WINDOWS]
    content = "\n".join([python, *needs])
    if is_done("tests", content):
        return
    with doing("tests", content):
        shutil.rmtree(_PACKAGES, ignore_errors=True)
        pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "install"]
        pip += ["--platform", "win_amd64", "--python-version", python, "--only-binary", ":all:"]
        subprocess.run([*pip, "--no-compile", "--target", _PACKAGES, *needs], check=True)
        # Saxon crashes Python under Wine. Without it, the test of the DCC's Schematron rules skips.
        for module in _PACKAGES.glob("saxonche.*.pyd"):
            module.unlink()
