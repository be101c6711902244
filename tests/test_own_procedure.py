"""The manual's procedure, installed from a package of its own."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from pypdf import PdfReader

PAGE = (Path(__file__).parents[1] / "docs/extending.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def install(folder):
    """The manual's procedure, and beside it the one that was written against 0.1.0."""
    project = tomllib.loads(block("toml"))["project"]
    (folder / "retention.py").write_text(block("python"), encoding="utf-8")
    shutil.copy(Path(__file__).parent / "releases/zero_drift.py", folder)
    project["entry-points"]["labctl.procedures"]["zero-drift"] = "zero_drift:PROCEDURE"
    metadata = folder / "our_methods-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text(f"Name: {project['name']}\nVersion: 1.0\n", encoding="utf-8")
    ((group, points),) = project["entry-points"].items()
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in points.items())]
    (metadata / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")


def labctl(*arguments):
    command = [sys.executable, "-m", "labctl", *arguments, "--json"]
    variables = os.environ | {"PYTHONPATH": str(Path.cwd())}
    done = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_manuals_procedure_doses_settles_and_finds_the_hidden_error(here):
    install(here)
    (here / "high.toml").write_text(
        "[gauge]\ngain_error = 0.03\n[water]\ngauge_evaporation_g_h = 0\n", encoding="utf-8"
    )
    ran = labctl("run", "retention", "--simulate", "--seed", "1", "--scenario", "high.toml")
    (point,) = ran["points"]
    # A gauge that is right for steel reads water 0.28 % low; the shower is 2 mm.
    assert point["error_mm"] == pytest.approx(2 * (1.03 * 0.9972 - 1), abs=point["U_mm"])
    assert point["U_mm"] < 0.02
    assert labctl("replay", "last")["verdict"] == "identical"


def test_one_written_against_the_first_release_replays_and_gets_a_certificate(here):
    install(here)
    (here / "drifting.toml").write_text("[gauge]\ndrift_g_h = 8\n", encoding="utf-8")
    ran = labctl("run", "zero-drift", "--simulate", "--seed", "1", "--scenario", "drifting.toml")
    (point,) = ran["points"]
    assert point["drift_mm_h"] == pytest.approx(8 / 40, abs=point["U_mm_h"])
    assert point["U_mm_h"] < 0.05
    assert labctl("replay", "last")["verdict"] == "identical"
    pages = PdfReader(labctl("certificate", "last", "--out", ".")["pdf"]).pages
    assert "Drift of the zero" in "".join(page.extract_text() for page in pages)
