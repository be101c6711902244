"""The manual's procedure, installed from a package of its own."""

import json
import os
import re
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
    project = tomllib.loads(block("toml"))["project"]
    (folder / "zero_drift.py").write_text(block("python"), encoding="utf-8")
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


def test_it_finds_the_hidden_drift_replays_and_gets_a_certificate(here):
    install(here)
    (here / "drifting.toml").write_text("[gauge]\ndrift_g_h = 8\n", encoding="utf-8")
    ran = labctl("run", "zero-drift", "--simulate", "--seed", "1", "--scenario", "drifting.toml")
    (point,) = ran["points"]
    assert point["drift_mm_h"] == pytest.approx(8 / 40, abs=point["U_mm_h"])
    assert point["U_mm_h"] < 0.05
    assert labctl("replay", "last")["identical"]
    pages = PdfReader(labctl("certificate", "last", "--out", ".")["pdf"]).pages
    assert "Drift of the zero" in "".join(page.extract_text() for page in pages)
