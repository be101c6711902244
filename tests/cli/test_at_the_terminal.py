"""`labctl run` and `labctl simulate` in processes of their own, with the test as the technician."""

import json
import re
import signal
import subprocess
import sys

import pytest

from benchmarks.harness.plans import SHORT_STATIC, as_toml
from benchmarks.harness.served import served
from tests.commands import labctl

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals")

TYPED = {"Air temperature": "21,5", "Relative humidity": "48", "Air pressure": "1002.5"}
PLAN = SHORT_STATIC | {"placings": 1, "repeatability_placings": 2, "tare_g": 0, "trials": 0}


def grams_in(text):
    weights = re.findall(r"([\d.]+) (k?)g", text)
    return sum(float(number) * (1000 if kilo else 1) for number, kilo in weights)


def work(bench, *arguments, stop_after=None):
    """Do what the screen says. Returns the exit code, the JSON and the readings shown."""
    command = [sys.executable, "-m", "labctl", *map(str, arguments), "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    shown, screen = [], []
    with subprocess.Popen(command, encoding="utf-8", **pipes) as process:
        for line in process.stderr:
            screen.append(line)
            if "should then carry" in line:
                bench.do(f"load {grams_in(line)}")
            elif line.startswith("[Enter: done"):
                print(file=process.stdin, flush=True)
            elif asked := re.fullmatch(r"(.*) in \S+\?\n", line):
                print(TYPED[asked[1]], file=process.stdin, flush=True)
            elif re.match(r"  \S", line):
                shown.append(line.strip())
                if len(shown) == stop_after:
                    process.send_signal(signal.SIGINT)
        printed = process.stdout.read()
    assert printed, "".join(screen)
    return process.returncode, json.loads(printed), shown


def test_a_calibration_through_real_ports_survives_ctrl_c(here):
    (here / "plan.toml").write_text(as_toml(PLAN), encoding="utf-8")
    scenario = {"gauge": {"gain_error": 0.002}, "ambient": {"driver": "none"}}
    with served(scenario) as bench:
        options = ["--bench", bench.bench_file, "--plan", "plan.toml"]
        code, stopped, shown = work(bench, "run", "static", *options, stop_after=3)
        assert (code, stopped["status"]) == (3, "aborted")
        readings = labctl("show", "last", "--json").json["readings"]
        assert len(readings["Indication"]) == len(shown) >= 3
        assert readings["Room"][0]["temperature_c"] == 21.5

        code, finished, _ = work(bench, "resume", stopped["session"])
    assert (code, finished["status"], finished["simulated"]) == (0, "complete", True)
    assert [point["error_g"] for point in finished["points"]] == pytest.approx([2, 10], abs=0.8)
    assert labctl("replay", "last", "--json").json["verdict"] == "identical"
